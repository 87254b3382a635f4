#pragma once

#include "server/containers.hpp"

extern "C" {
#include <access/detoast.h>
#include <access/genam.h>
#include <access/table.h>
#include <access/tableam.h>
#include <access/xact.h>
#include <access/xlog.h>
#include <catalog/dependency.h>
#include <catalog/namespace.h>
#include <catalog/pg_authid_d.h>
#include <catalog/pg_class.h>
#include <catalog/pg_depend.h>
#include <catalog/pg_inherits.h>
#include <catalog/pg_trigger.h>
#include <commands/trigger.h>
#include <storage/lmgr.h>
#include <utils/fmgroids.h>
#include <utils/rel.h>
#include <utils/snapmgr.h>
}

// Reading the catalogs directly, which needs no right on them and locks nothing that they describe.

namespace ballpark::postgres {

// The rows whose column `column` is `value`. `index` starts with that column, or is InvalidOid.
struct CatalogRows {
  Oid catalog;
  Oid index = InvalidOid;
  AttrNumber column = InvalidAttrNumber;  // none for all rows
  Datum value = 0;
  Oid equality = F_OIDEQ;
};
void for_each_catalog_row(const CatalogRows& rows, Callback<void(HeapTuple, TupleDesc)> take);
void for_each_trigger_row(Oid table, Callback<void(HeapTuple, TupleDesc)> take);

// One for each of its parents.
void for_each_inheritance_row(Oid table, Callback<void(HeapTuple)> take);

template <class Form>
const Form& fields_of(HeapTuple row) {
  return *reinterpret_cast<const Form*>(GETSTRUCT(row));
}

// The objects in the catalog `dependent_class` that depend on this one, each once.
List* dependents_of(Oid object_class, Oid object, Oid dependent_class);
// The views that call the function.
List* views_calling(Oid function);
List* views_reading(Oid relation);

// Raises if the relation is gone.
FormData_pg_class class_of(Oid relation);
const char* qualified_name(Oid relation);
// With its schema only if the search path would not find it. `name` may stand for its own.
const char* name_for_caller(Oid relation, const char* name = nullptr);
// As the planner would guess, from the table's size. It must be locked.
double estimated_rows_of(Oid table);
// As in CREATE TABLE.
const char* column_declaration(const char* name, Oid type, int32 modifier, Oid collation);

// The table and its partitions at every level, parents first. One that is being detached is left out if the
// active snapshot has it so.
List* table_and_partitions(Oid table, LOCKMODE lock);
// Its parents, whether by partitioning or by inheritance.
List* parents_of(Oid table);
// The table itself if it has none.
Oid topmost_parent(Oid table);
// The number in `table` of a column of `source`, which it is a partition of.
AttrNumber column_in_partition(Oid table, Oid source, AttrNumber column);
bool has_trigger(Oid table, const char* name);

Oid extension_schema();
// By its exact argument types, so that no overload can stand in. InvalidOid if there is none.
Oid find_function(Oid schema, const char* name, std::span<const Oid> argument_types);
bool is_extension_member(Oid function);
// Only a superuser can make one.
bool is_written_in_c(Oid function);

}  // namespace ballpark::postgres

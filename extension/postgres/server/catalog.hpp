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
struct CatalogScan {
  Oid catalog;
  Oid index = InvalidOid;
  AttrNumber column = InvalidAttrNumber;  // none for all rows
  Datum value = 0;
  Oid equality = F_OIDEQ;
};
void for_each_catalog_tuple(const CatalogScan& rows, Callback<void(HeapTuple, TupleDesc)> take);
void for_each_trigger_tuple(Oid relid, Callback<void(HeapTuple, TupleDesc)> take);

// One for each of its parents.
void for_each_inherits_tuple(Oid relid, Callback<void(HeapTuple)> take);

template <class Form>
const Form& form_of(HeapTuple tuple) {
  return *reinterpret_cast<const Form*>(GETSTRUCT(tuple));
}

// The objects in the catalog `dependent_class` that depend on this one, each once.
List* dependents_of(Oid object_class, Oid object, Oid dependent_class);
// The views that call the function.
List* views_calling(Oid funcid);
List* views_reading(Oid relid);

// Raises if the relation is gone.
FormData_pg_class pg_class_of(Oid relid);
const char* qualified_name(Oid relid);
// With its schema only if the search path would not find it. `name` may stand for its own.
const char* name_for_search_path(Oid relid, const char* name = nullptr);
// As the planner would guess, from the table's size. It must be locked.
double estimated_rows_of(Oid relid);
// As in CREATE TABLE.
const char* column_declaration(const char* name, Oid type, int32 typmod, Oid collation);

// Makes the next look at the catalogs see all that the active snapshot does.
void accept_catalog_changes();

// The table and its partitions at every level, parents first. One that is being detached is left out if the
// active snapshot has it so.
List* table_and_partitions(Oid relid, LOCKMODE lockmode);
// Its parents, whether by partitioning or by inheritance.
List* parents_of(Oid relid);
// The table itself if it has none.
Oid topmost_parent(Oid relid);
// The number in `relid` of a column of `ancestor`, which it is a partition of.
AttrNumber column_in_partition(Oid relid, Oid ancestor, AttrNumber attnum);
bool has_trigger(Oid relid, const char* name);

Oid extension_schema();
// By its exact argument types, so that no overload can stand in. InvalidOid if there is none.
Oid find_function(Oid schema, const char* name, std::span<const Oid> argument_types);
bool is_extension_member(Oid funcid);
// Only a superuser can make one.
bool is_written_in_c(Oid funcid);

}  // namespace ballpark::postgres

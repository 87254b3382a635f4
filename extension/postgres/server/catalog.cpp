#include "server/catalog.hpp"

extern "C" {
#include <catalog/pg_extension.h>
#include <catalog/pg_language_d.h>
#include <catalog/pg_proc.h>
#include <catalog/pg_rewrite.h>
#include <commands/extension.h>
#include <optimizer/plancat.h>
#include <storage/bufmgr.h>
#include <utils/ruleutils.h>
}

namespace ballpark::postgres {
namespace {

void scan_catalog(Oid catalog, Oid index, std::span<ScanKeyData> keys,
                  Callback<void(HeapTuple, TupleDesc)> take) {
  Relation relation = table_open(catalog, AccessShareLock);
  SysScanDesc scan = systable_beginscan(relation, index, OidIsValid(index), nullptr,
                                        static_cast<int>(keys.size()), keys.data());
  while (HeapTuple row = systable_getnext(scan)) take(row, RelationGetDescr(relation));
  systable_endscan(scan);
  table_close(relation, AccessShareLock);
}

ScanKeyData equality_key(AttrNumber column, Datum value, Oid equality = F_OIDEQ) {
  ScanKeyData key;
  ScanKeyInit(&key, column, BTEqualStrategyNumber, equality, value);
  return key;
}

List* views_depending_on(Oid object_class, Oid object) {
  List* views = NIL;
  for (const Oid rule : Each<Oid>(dependents_of(object_class, object, RewriteRelationId))) {
    for_each_catalog_row({.catalog = RewriteRelationId,
                          .index = RewriteOidIndexId,
                          .column = Anum_pg_rewrite_oid,
                          .value = rule},
                         [&](HeapTuple row, TupleDesc /*columns*/) {
                           views = lappend_oid(views, fields_of<FormData_pg_rewrite>(row).ev_class);
                         });
  }
  return views;
}

}  // namespace

void for_each_catalog_row(const CatalogRows& rows, Callback<void(HeapTuple, TupleDesc)> take) {
  ScanKeyData key = equality_key(rows.column, rows.value, rows.equality);
  scan_catalog(rows.catalog, rows.index, {&key, rows.column == InvalidAttrNumber ? 0U : 1U}, take);
}

void for_each_trigger_row(Oid table, Callback<void(HeapTuple, TupleDesc)> take) {
  for_each_catalog_row({.catalog = TriggerRelationId,
                        .index = TriggerRelidNameIndexId,
                        .column = Anum_pg_trigger_tgrelid,
                        .value = table},
                       take);
}

List* dependents_of(Oid object_class, Oid object, Oid dependent_class) {
  std::array keys{equality_key(Anum_pg_depend_refclassid, object_class),
                  equality_key(Anum_pg_depend_refobjid, object)};
  List* dependents = NIL;
  scan_catalog(DependRelationId, DependReferenceIndexId, keys, [&](HeapTuple row, TupleDesc /*columns*/) {
    const auto& dependency = fields_of<FormData_pg_depend>(row);
    if (dependency.classid == dependent_class) dependents = lappend_oid(dependents, dependency.objid);
  });
  list_sort(dependents, list_oid_cmp);
  list_deduplicate_oid(dependents);
  return dependents;
}

List* views_calling(Oid function) { return views_depending_on(ProcedureRelationId, function); }

List* views_reading(Oid relation) { return views_depending_on(RelationRelationId, relation); }

FormData_pg_class class_of(Oid relation) {
  HeapTuple row = SearchSysCache1(RELOID, ObjectIdGetDatum(relation));
  if (row == nullptr) {
    ereport(ERROR, (errcode(ERRCODE_UNDEFINED_TABLE), errmsg("relation %u has been dropped", relation)));
  }
  FormData_pg_class copy{};
  std::memcpy(&copy, GETSTRUCT(row), CLASS_TUPLE_SIZE);
  ReleaseSysCache(row);
  return copy;
}

const char* qualified_name(Oid relation) {
  const FormData_pg_class found = class_of(relation);
  return quote_qualified_identifier(get_namespace_name(found.relnamespace), NameStr(found.relname));
}

const char* name_for_caller(Oid relation, const char* name) {
  const FormData_pg_class found = class_of(relation);
  if (name == nullptr) name = pstrdup(NameStr(found.relname));
  return RelationIsVisible(relation)
             ? name
             : quote_qualified_identifier(get_namespace_name(found.relnamespace), name);
}

double estimated_rows_of(Oid table) {
  Relation relation = table_open(table, NoLock);
  BlockNumber pages = 0;
  double rows = 0;
  double all_visible = 0;
  // One that has never been vacuumed would be taken to have ten pages.
  if (RelationGetNumberOfBlocks(relation) > 0)
    estimate_rel_size(relation, nullptr, &pages, &rows, &all_visible);
  table_close(relation, NoLock);
  return rows;
}

const char* column_declaration(const char* name, Oid type, int32 modifier, Oid collation) {
  return psprintf("%s %s%s", quote_identifier(name),
                  format_type_extended(type, modifier, FORMAT_TYPE_TYPEMOD_GIVEN | FORMAT_TYPE_FORCE_QUALIFY),
                  OidIsValid(collation) ? psprintf(" COLLATE %s", generate_collation_name(collation)) : "");
}

List* table_and_partitions(Oid table, LOCKMODE lock) {
  if (lock != NoLock) LockRelationOid(table, lock);
  // A change can be visible to a snapshot a moment before its invalidation message is sent.
  AcceptInvalidationMessages();
  InvalidateCatalogSnapshot();
  return has_subclass(table) ? find_all_inheritors(table, lock, nullptr) : lappend_oid(NIL, table);
}

void for_each_inheritance_row(Oid table, Callback<void(HeapTuple)> take) {
  for_each_catalog_row({.catalog = InheritsRelationId,
                        .index = InheritsRelidSeqnoIndexId,
                        .column = Anum_pg_inherits_inhrelid,
                        .value = table},
                       [&](HeapTuple row, TupleDesc /*columns*/) { take(row); });
}

List* parents_of(Oid table) {
  List* parents = NIL;
  for_each_inheritance_row(table, [&](HeapTuple row) {
    parents = lappend_oid(parents, fields_of<FormData_pg_inherits>(row).inhparent);
  });
  return parents;
}

Oid topmost_parent(Oid table) {
  List* const parents = parents_of(table);
  return parents == NIL ? table : topmost_parent(linitial_oid(parents));
}

bool has_trigger(Oid table, const char* name) {
  bool is_found = false;
  for_each_trigger_row(table, [&](HeapTuple row, TupleDesc /*columns*/) {
    is_found = is_found || strcmp(NameStr(fields_of<FormData_pg_trigger>(row).tgname), name) == 0;
  });
  return is_found;
}

Oid extension_schema() {
  Oid schema = InvalidOid;
  for_each_catalog_row({.catalog = ExtensionRelationId}, [&](HeapTuple row, TupleDesc /*columns*/) {
    const auto& extension = fields_of<FormData_pg_extension>(row);
    if (NameStr(extension.extname) == std::string_view("ballpark")) schema = extension.extnamespace;
  });
  return schema;
}

Oid find_function(Oid schema, const char* name, std::span<const Oid> argument_types) {
  return GetSysCacheOid3(
      PROCNAMEARGSNSP, Anum_pg_proc_oid, CStringGetDatum(name),
      PointerGetDatum(buildoidvector(argument_types.data(), static_cast<int>(argument_types.size()))),
      ObjectIdGetDatum(schema));
}

bool is_extension_member(Oid function) {
  const Oid extension = getExtensionOfObject(ProcedureRelationId, function);
  return OidIsValid(extension) && extension == get_extension_oid("ballpark", true);
}

bool is_written_in_c(Oid function) {
  HeapTuple row = SearchSysCache1(PROCOID, ObjectIdGetDatum(function));
  if (row == nullptr) return false;
  const Oid language = fields_of<FormData_pg_proc>(row).prolang;
  ReleaseSysCache(row);
  return language == ClanguageId || language == INTERNALlanguageId;
}

AttrNumber column_in_partition(Oid table, Oid source, AttrNumber column) {
  if (table == source || column < 0) return column;
  const char* const name = get_attname(source, column, false);
  const AttrNumber number = get_attnum(table, name);
  if (number <= 0 || get_atttype(table, number) != get_atttype(source, column)) {
    elog(ERROR, "the partition %s lacks the column %s", get_rel_name(table), name);
  }
  return number;
}

}  // namespace ballpark::postgres

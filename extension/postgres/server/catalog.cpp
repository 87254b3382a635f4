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
  Relation rel = table_open(catalog, AccessShareLock);
  SysScanDesc scan =
      systable_beginscan(rel, index, OidIsValid(index), nullptr, static_cast<int>(keys.size()), keys.data());
  while (HeapTuple tuple = systable_getnext(scan)) take(tuple, RelationGetDescr(rel));
  systable_endscan(scan);
  table_close(rel, AccessShareLock);
}

ScanKeyData equality_key(AttrNumber attnum, Datum value, Oid equality = F_OIDEQ) {
  ScanKeyData key;
  ScanKeyInit(&key, attnum, BTEqualStrategyNumber, equality, value);
  return key;
}

List* views_depending_on(Oid object_class, Oid object) {
  List* views = NIL;
  for (const Oid rule : Each<Oid>(dependents_of(object_class, object, RewriteRelationId))) {
    for_each_catalog_tuple({.catalog = RewriteRelationId,
                            .index = RewriteOidIndexId,
                            .column = Anum_pg_rewrite_oid,
                            .value = rule},
                           [&](HeapTuple tuple, TupleDesc /*tupdesc*/) {
                             views = lappend_oid(views, form_of<FormData_pg_rewrite>(tuple).ev_class);
                           });
  }
  return views;
}

}  // namespace

void for_each_catalog_tuple(const CatalogScan& rows, Callback<void(HeapTuple, TupleDesc)> take) {
  ScanKeyData key = equality_key(rows.column, rows.value, rows.equality);
  scan_catalog(rows.catalog, rows.index, {&key, rows.column == InvalidAttrNumber ? 0U : 1U}, take);
}

void for_each_trigger_tuple(Oid relid, Callback<void(HeapTuple, TupleDesc)> take) {
  for_each_catalog_tuple({.catalog = TriggerRelationId,
                          .index = TriggerRelidNameIndexId,
                          .column = Anum_pg_trigger_tgrelid,
                          .value = relid},
                         take);
}

List* dependents_of(Oid object_class, Oid object, Oid dependent_class) {
  std::array keys{equality_key(Anum_pg_depend_refclassid, object_class),
                  equality_key(Anum_pg_depend_refobjid, object)};
  List* dependents = NIL;
  scan_catalog(DependRelationId, DependReferenceIndexId, keys, [&](HeapTuple tuple, TupleDesc /*tupdesc*/) {
    const auto& dependency = form_of<FormData_pg_depend>(tuple);
    if (dependency.classid == dependent_class) dependents = lappend_oid(dependents, dependency.objid);
  });
  list_sort(dependents, list_oid_cmp);
  list_deduplicate_oid(dependents);
  return dependents;
}

List* views_calling(Oid funcid) { return views_depending_on(ProcedureRelationId, funcid); }

List* views_reading(Oid relid) { return views_depending_on(RelationRelationId, relid); }

FormData_pg_class pg_class_of(Oid relid) {
  HeapTuple tuple = SearchSysCache1(RELOID, ObjectIdGetDatum(relid));
  if (tuple == nullptr) {
    ereport(ERROR, (errcode(ERRCODE_UNDEFINED_TABLE), errmsg("relation %u has been dropped", relid)));
  }
  FormData_pg_class copy{};
  std::memcpy(&copy, GETSTRUCT(tuple), CLASS_TUPLE_SIZE);
  ReleaseSysCache(tuple);
  return copy;
}

const char* qualified_name(Oid relid) {
  const FormData_pg_class found = pg_class_of(relid);
  return quote_qualified_identifier(get_namespace_name(found.relnamespace), NameStr(found.relname));
}

const char* name_for_search_path(Oid relid, const char* name) {
  const FormData_pg_class found = pg_class_of(relid);
  if (name == nullptr) name = pstrdup(NameStr(found.relname));
  return RelationIsVisible(relid) ? name
                                  : quote_qualified_identifier(get_namespace_name(found.relnamespace), name);
}

double estimated_rows_of(Oid relid) {
  Relation rel = table_open(relid, NoLock);
  BlockNumber pages = 0;
  double rows = 0;
  double all_visible = 0;
  // One that has never been vacuumed would be taken to have ten pages.
  if (RelationGetNumberOfBlocks(rel) > 0) estimate_rel_size(rel, nullptr, &pages, &rows, &all_visible);
  table_close(rel, NoLock);
  return rows;
}

const char* column_declaration(const char* name, Oid type, int32 typmod, Oid collation) {
  return psprintf("%s %s%s", quote_identifier(name),
                  format_type_extended(type, typmod, FORMAT_TYPE_TYPEMOD_GIVEN | FORMAT_TYPE_FORCE_QUALIFY),
                  OidIsValid(collation) ? psprintf(" COLLATE %s", generate_collation_name(collation)) : "");
}

// A change can be visible to a snapshot a moment before its invalidation message is sent.
void accept_catalog_changes() {
  AcceptInvalidationMessages();
  InvalidateCatalogSnapshot();
}

List* table_and_partitions(Oid relid, LOCKMODE lockmode) {
  if (lockmode != NoLock) LockRelationOid(relid, lockmode);
  accept_catalog_changes();
  return has_subclass(relid) ? find_all_inheritors(relid, lockmode, nullptr) : lappend_oid(NIL, relid);
}

void for_each_inherits_tuple(Oid relid, Callback<void(HeapTuple)> take) {
  for_each_catalog_tuple({.catalog = InheritsRelationId,
                          .index = InheritsRelidSeqnoIndexId,
                          .column = Anum_pg_inherits_inhrelid,
                          .value = relid},
                         [&](HeapTuple tuple, TupleDesc /*tupdesc*/) { take(tuple); });
}

List* parents_of(Oid relid) {
  List* parents = NIL;
  for_each_inherits_tuple(relid, [&](HeapTuple tuple) {
    parents = lappend_oid(parents, form_of<FormData_pg_inherits>(tuple).inhparent);
  });
  return parents;
}

Oid topmost_parent(Oid relid) {
  List* const parents = parents_of(relid);
  return parents == NIL ? relid : topmost_parent(linitial_oid(parents));
}

bool has_trigger(Oid relid, const char* name) {
  bool is_found = false;
  for_each_trigger_tuple(relid, [&](HeapTuple tuple, TupleDesc /*tupdesc*/) {
    is_found = is_found || strcmp(NameStr(form_of<FormData_pg_trigger>(tuple).tgname), name) == 0;
  });
  return is_found;
}

Oid extension_schema() {
  Oid schema = InvalidOid;
  for_each_catalog_tuple({.catalog = ExtensionRelationId}, [&](HeapTuple tuple, TupleDesc /*tupdesc*/) {
    const auto& extension = form_of<FormData_pg_extension>(tuple);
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

bool is_extension_member(Oid funcid) {
  const Oid extension = getExtensionOfObject(ProcedureRelationId, funcid);
  return OidIsValid(extension) && extension == get_extension_oid("ballpark", true);
}

bool is_written_in_c(Oid funcid) {
  HeapTuple tuple = SearchSysCache1(PROCOID, ObjectIdGetDatum(funcid));
  if (tuple == nullptr) return false;
  const Oid language = form_of<FormData_pg_proc>(tuple).prolang;
  ReleaseSysCache(tuple);
  return language == ClanguageId || language == INTERNALlanguageId;
}

AttrNumber column_in_partition(Oid relid, Oid ancestor, AttrNumber attnum) {
  if (relid == ancestor || attnum < 0) return attnum;
  const char* const name = get_attname(ancestor, attnum, false);
  const AttrNumber number = get_attnum(relid, name);
  if (number <= 0 || get_atttype(relid, number) != get_atttype(ancestor, attnum)) {
    elog(ERROR, "the partition %s lacks the column %s", get_rel_name(relid), name);
  }
  return number;
}

}  // namespace ballpark::postgres

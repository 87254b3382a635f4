#include "rollup/catalog/rollup.hpp"

#include "rollup/catalog/citus_shards.hpp"
#include "server/trees.hpp"

extern "C" {
#include <rewrite/rewriteHandler.h>
}

namespace ballpark::postgres {
namespace {

// Null if it is no view.
Query* query_of_view(Oid view) {
  Relation rel = OidIsValid(view) ? try_table_open(view, AccessShareLock) : nullptr;
  if (rel == nullptr) return nullptr;
  Query* const query = rel->rd_rel->relkind == RELKIND_VIEW ? copy_of(get_view_query(rel)) : nullptr;
  table_close(rel, AccessShareLock);
  return query;
}

// Null unless the view's column of that name is a constant of that type.
const Const* constant_in(const Query& query, std::string_view name, Oid type) {
  for (const TargetEntry* const tle : Each<TargetEntry*>(query.targetList)) {
    if (tle->resname == nullptr || tle->resname != name || !IsA(tle->expr, Const)) continue;
    const Const* const constant = node_as<Const>(tle->expr);
    if (constant->consttype == type && !constant->constisnull) return constant;
  }
  return nullptr;
}

bool says_it_is_distributed(const Query& about) {
  return constant_in(about, "is_distributed", BOOLOID) != nullptr;
}

bool read_about_view(const Query& query, Rollup& rollup) {
  const auto text_of = [&](std::string_view name) {
    const Const* const constant = constant_in(query, name, TEXTOID);
    return constant == nullptr ? "" : TextDatumGetCString(constant->constvalue);
  };
  const Const* const layout = constant_in(query, "layout", INT4OID);
  const Const* const history = constant_in(query, "keep_history", BOOLOID);
  if (layout == nullptr || history == nullptr) return false;
  rollup.layout = DatumGetInt32(layout->constvalue);
  rollup.about = {.query = text_of("query"),
                  .keys = text_of("keys"),
                  .sketches = text_of("sketches"),
                  .keeps_history = DatumGetBool(history->constvalue),
                  .is_distributed = says_it_is_distributed(query)};
  return rollup.layout >= 2;
}

// A schema-only dump of layout 1 leaves the table empty. Then a history is known by its triggers.
bool read_about_table(Oid relid, Rollup& rollup) {
  if (get_rel_relkind(relid) != RELKIND_RELATION || get_atttype(relid, 1) != TEXTOID ||
      get_atttype(relid, 2) != TEXTOID || get_atttype(relid, 3) != BOOLOID) {
    return false;
  }
  rollup.layout = 1;
  rollup.about = {};
  rollup.about.keeps_history = !has_trigger(rollup.source, rollup.with(parts::on_delete));
  Relation rel = table_open(relid, AccessShareLock);
  TupleTableSlot* const slot = table_slot_create(rel, nullptr);
  TableScanDesc scan = table_beginscan(rel, SnapshotSelf, 0, nullptr);
  if (table_scan_getnextslot(scan, ForwardScanDirection, slot)) {
    slot_getallattrs(slot);
    if (!slot->tts_isnull[0]) rollup.about.keys = TextDatumGetCString(slot->tts_values[0]);
    if (!slot->tts_isnull[1]) rollup.about.sketches = TextDatumGetCString(slot->tts_values[1]);
    rollup.about.keeps_history = DatumGetBool(slot->tts_values[2]);
  }
  table_endscan(scan);
  ExecDropSingleTupleTableSlot(slot);
  table_close(rel, AccessShareLock);
  return true;
}

const char* part_needs(RollupName name, Part part, const char* need) {
  return psprintf("the roll-up %s needs %s %s", name.name, name.sql_name(part), need);
}

// Null if they are all there, and the owner's.
const char* find_parts(Rollup& rollup) {
  rollup.own_tables = NIL;
  for (const Part part : rollup.about.is_distributed ? parts::distributed_relations : parts::relations) {
    if (part == parts::ledger && !rollup.has_ledger()) continue;
    const Oid relid = rollup.find(part);
    const bool is_table = std::ranges::find(parts::tables, part) != parts::tables.end();
    if (!OidIsValid(relid) || (is_table && get_rel_relkind(relid) != RELKIND_RELATION)) {
      return part_needs(rollup, part, "to exist");
    }
    if (pg_class_of(relid).relowner != rollup.owner) {
      return part_needs(rollup, part, "to have the owner of its source");
    }
    if (is_table) rollup.own_tables = lappend_oid(rollup.own_tables, relid);
  }
  return nullptr;
}

Traits traits_of(const Rollup& rollup) {
  Traits traits;
  if (!rollup.has_ledger()) {
    traits.follows_replication = traits.guards_own_tables = false;
    // A subscriber's copy follows no replicated rows, and so needs the publisher's groups.
    traits.publishes_own_tables = true;
    traits.obstacle_to_planning = "it has an earlier layout, until rollup_refresh is called";
  }
  if (rollup.keeps_history()) {
    traits.follows_deletes = false;
    traits.assumes_kept_groups = true;
    traits.obstacle_to_planning = "it is a history";
  }
  if (rollup.about.is_distributed) {
    // Replication into a distributed table reaches no shard's trigger.
    traits.follows_replication = false;
    traits.has_local_rows = rollup.shard != nullptr;
    traits.obstacle_to_planning = "it is distributed";
  }
  // Citus moves a shard by logical replication, and its ledger then starts anew.
  if (rollup.shard != nullptr) traits.publishes_own_tables = traits.assumes_kept_groups = true;
  return traits;
}

Oid refresh_lock_of(RollupName name) {
  return name.find(name.shard != nullptr ? parts::shards : parts::about);
}

}  // namespace

const char* RollupName::with(Part part) const {
  if (shard != nullptr && part == parts::ledger)
    return psprintf("%s%s_" INT64_FORMAT, name, part.data(), shard->id);
  return psprintf("%s%.*s", name, static_cast<int>(part.size()), part.data());
}

const char* RollupName::sql_name(Part part) const {
  const char* const schema_name = get_namespace_name(schema);
  if (schema_name == nullptr) elog(ERROR, "schema %u has been dropped", schema);
  return quote_qualified_identifier(schema_name, with(part));
}

Oid RollupName::find(Part part) const {
  const auto* const table = std::ranges::find(parts::distributed_tables, part);
  if (shard != nullptr && table != parts::distributed_tables.end()) {
    return shard->tables[static_cast<size_t>(table - parts::distributed_tables.begin())];
  }
  const char* const relation = with(part);
  return strlen(relation) < NAMEDATALEN ? get_relname_relid(relation, schema) : InvalidOid;
}

bool RollupName::is_distributed() const {
  const Query* const about = OidIsValid(find(parts::shards)) ? query_of_view(find(parts::about)) : nullptr;
  return about != nullptr && says_it_is_distributed(*about);
}

std::span<const Part> RollupName::relations() const {
  return is_distributed() ? parts::distributed_relations : parts::relations;
}

Oid Rollup::ledger() const {
  const Oid relid = has_ledger() && traits.has_local_rows ? find(parts::ledger) : InvalidOid;
  // Another role may have made a table of that name before the shard was moved here.
  return shard == nullptr || (OidIsValid(relid) && pg_class_of(relid).relowner == BOOTSTRAP_SUPERUSERID)
             ? relid
             : InvalidOid;
}

RollupName rollup_name_of(Oid relid, Part part) {
  const FormData_pg_class found = pg_class_of(relid);
  std::string_view name = NameStr(found.relname);
  if (name.ends_with(part)) name.remove_suffix(part.size());
  return {found.relnamespace, pnstrdup(name.data(), name.size())};
}

Oid source_of(const Query& query) {
  if (query.jointree == nullptr || list_length(query.jointree->fromlist) != 1) return InvalidOid;
  void* const from = linitial(query.jointree->fromlist);
  if (!IsA(from, RangeTblRef)) return InvalidOid;
  const RangeTblEntry& rte = *rt_fetch(node_as<RangeTblRef>(from)->rtindex, query.rtable);
  return rte.rtekind == RTE_RELATION ? rte.relid : InvalidOid;
}

Query* definition_query(RollupName name) { return query_of_view(name.find(parts::source)); }

Oid find_source(RollupName name) {
  const Query* const query = definition_query(name);
  return query == nullptr ? InvalidOid : source_of(*query);
}

const char* try_open_rollup(RollupName name, Rollup& rollup) {
  rollup = {{name.schema, name.name}};
  rollup.view = name.find(parts::view);
  rollup.query = definition_query(name);
  if (rollup.query == nullptr) return part_needs(name, parts::source, "to exist");
  rollup.source = source_of(*rollup.query);
  if (!OidIsValid(rollup.source)) return part_needs(name, parts::source, "to read one table");
  rollup.owner = pg_class_of(rollup.source).relowner;

  const Oid about = name.find(parts::about);
  const Query* const constants = query_of_view(about);
  if (!(constants != nullptr ? read_about_view(*constants, rollup) : read_about_table(about, rollup))) {
    return part_needs(name, parts::about, "to exist");
  }
  if (rollup.layout > current_layout) {
    return psprintf("the roll-up %s has layout %d, which needs a later ballpark", name.name, rollup.layout);
  }
  if (const char* const fault = find_parts(rollup)) return fault;
  if (const char* const fault = citus::distribution_problem(rollup)) return fault;
  rollup.shard = name.shard;
  rollup.traits = traits_of(rollup);
  if (name.shard == nullptr) return nullptr;
  rollup.source = name.shard->source;
  return find_parts(rollup);
}

Rollup open_rollup(RollupName name) {
  Rollup rollup{};
  if (const char* const fault = try_open_rollup(name, rollup)) {
    ereport(
        ERROR,
        (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE), errmsg("%s", fault),
         errhint("Its parts cannot be renamed, moved or given away. Use rollup_drop and rollup_create.")));
  }
  return rollup;
}

void lock_out_refreshes(RollupName name) { LockRelationOid(refresh_lock_of(name), ShareUpdateExclusiveLock); }

bool try_lock_out_refreshes(RollupName name) {
  return ConditionalLockRelationOid(refresh_lock_of(name), ShareUpdateExclusiveLock);
}

bool is_part_of_a_rollup(Oid relid) {
  return std::ranges::any_of(
      std::array{parts::stored, parts::pending, parts::marks, parts::ledger, parts::shards, parts::about},
      [&](Part part) {
        const RollupName name = rollup_name_of(relid, part);
        return name.find(part) == relid && OidIsValid(name.find(parts::source));
      });
}

Oid find_groups_function() {
  const Oid funcid = find_function(extension_schema(), "ballpark_rollup_groups",
                                   std::array<Oid, 4>{REGCLASSARRAYOID, INT4OID, BOOLOID, BOOLOID});
  return is_written_in_c(funcid) ? funcid : InvalidOid;
}

List* all_rollup_names() {
  const Oid of_layout_1 = find_function(extension_schema(), "ballpark_rollup_recount",
                                        std::array<Oid, 2>{ANYELEMENTOID, UUIDOID});
  List* views = NIL;
  for (const Oid funcid : {find_groups_function(), citus::find_shard_rows_function(), of_layout_1}) {
    views = list_concat(views, views_calling(funcid));
  }
  list_sort(views, list_oid_cmp);
  List* names = NIL;
  for (const Oid view : Each<Oid>(views)) {
    // It may be dropped meanwhile.
    const RollupName name{get_rel_namespace(view), get_rel_name(view)};
    if (name.name != nullptr && OidIsValid(name.schema)) names = lappend(names, new_object<RollupName>(name));
  }
  return names;
}

List* rollup_names_with_rows() {
  List* names = NIL;
  for (RollupName* const name : Each<RollupName*>(all_rollup_names())) {
    names = name->is_distributed() ? citus::add_local_shards(names, *name) : lappend(names, name);
  }
  return names;
}

}  // namespace ballpark::postgres

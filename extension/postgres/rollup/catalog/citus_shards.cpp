#include "rollup/catalog/citus_shards.hpp"

#include "rollup/catalog/citus_metadata.hpp"

namespace ballpark::postgres::citus {
namespace {

const char* key_for_distribution_column(const Query& query, const std::optional<Distribution>& distribution) {
  if (!distribution || !distribution->is_by_hash) return nullptr;
  for (const TargetEntry* const tle : Each<TargetEntry*>(query.targetList)) {
    if (!tle->resjunk && tle->resorigcol == distribution->column) return tle->resname;
  }
  return nullptr;
}

}  // namespace

const char* distribution_key(const Query& query) {
  return key_for_distribution_column(query, distribution_of(source_of(query)));
}

const char* distribution_problem(const Rollup& rollup) {
  const auto of_source = distribution_of(rollup.source);
  if (!rollup.about.is_distributed) {
    return of_source ? psprintf("the roll-up %s was made before Citus took over its source", rollup.name)
                     : nullptr;
  }
  if (get_rel_namespace(rollup.source) != rollup.schema) {
    return psprintf("the distributed roll-up %s needs its source to be in its own schema", rollup.name);
  }
  const char* const key = key_for_distribution_column(*rollup.query, of_source);
  for (const Part part : parts::distributed_tables) {
    const Oid relid = rollup.find(part);
    const auto own = distribution_of(relid);
    if (key != nullptr && own && own->is_by_hash && own->colocation == of_source->colocation &&
        own->column == get_attnum(relid, key))
      continue;
    return psprintf("the roll-up %s needs %s to be distributed as its source is, and colocated with it",
                    rollup.name, rollup.sql_name(part));
  }
  return nullptr;
}

std::optional<RollupName> name_on_shard(RollupName name, int64 shard_id) {
  const auto given = shard_with_id(shard_id);
  if (!given) return {};
  Shard* const shard = new_object<Shard>();
  size_t index = 0;
  for (const Part part : parts::distributed_tables) {
    const auto entry = colocated_shard(name.find(part), *given);
    if (!entry || !OidIsValid(shard->tables[index++] = relation_holding(*entry))) return {};
    if (part == parts::shards) shard->id = entry->id;
  }
  const auto source = colocated_shard(find_source(name), *given);
  if (!source || !OidIsValid(shard->source = relation_holding(*source))) return {};
  return RollupName{name.schema, name.name, shard};
}

Rollup open_shard(RollupName name, int64 shard_id) {
  if (const auto found = name_on_shard(name, shard_id)) return open_rollup(*found);
  open_rollup(name);
  ereport(ERROR, (errcode(ERRCODE_UNDEFINED_TABLE),
                  errmsg("this node does not have the shard " INT64_FORMAT " of the roll-up %s", shard_id,
                         name.name)));
  pg_unreachable();
}

List* add_local_shards(List* names, RollupName name) {
  for_each_shard_of(name.find(parts::shards), [&](const ShardEntry& shard) {
    const auto found = OidIsValid(relation_holding(shard)) ? name_on_shard(name, shard.id) : std::nullopt;
    if (found) names = lappend(names, new_object<RollupName>(*found));
  });
  return names;
}

bool try_open_for_table(RollupName name, Oid relid, Rollup& rollup) {
  const auto shard = shard_held_in(relid);
  const auto wanted = shard ? name_on_shard(name, shard->id) : name;
  return wanted && try_open_rollup(*wanted, rollup) == nullptr;
}

Oid view_of_trigger(Oid relid, const char* trigger) {
  const size_t name_length = std::string_view(trigger).rfind("_ballpark_");
  if (name_length == std::string_view::npos) return InvalidOid;
  const RollupName name{get_rel_namespace(topmost_parent(relid)), pnstrdup(trigger, name_length)};
  return name.is_distributed() ? name.find(parts::view) : InvalidOid;
}

std::string_view plain_trigger_name(std::string_view name) {
  const size_t end = name.find_last_not_of("0123456789");
  return end < name.size() - 1 && name[end] == '_' ? name.substr(0, end) : name;
}

// Not from the metadata, which a new partition may get through another connection.
const char* trigger_name_on_shard(Oid relid, const char* plain_name) {
  const char* const ending = strrchr(get_rel_name(relid), '_');
  return psprintf("%s%s", plain_name, ending == nullptr ? "" : ending);
}

Oid find_shard_rows_function() {
  return find_function(extension_schema(), shard_rows_function,
                       std::array<Oid, 3>{REGCLASSARRAYOID, INT4OID, BOOLOID});
}

}  // namespace ballpark::postgres::citus

// What a distributed roll-up needs of its source and of the cluster.

#include "rollup/catalog/citus_metadata.hpp"
#include "rollup/catalog/citus_shards.hpp"
#include "rollup/citus/citus.hpp"
#include "server/identity.hpp"
#include "server/spi.hpp"

namespace ballpark::postgres::citus {
namespace {

// Null if there is nothing wrong.
const char* problem_with_source(RollupName name, const Query& query, const About& about,
                                const Distribution& distribution) {
  const Oid source = source_of(query);
  if (!distribution.is_by_hash) {
    return "Citus does not distribute by a column's hash, with one copy of each shard";
  }
  if (distribution_key(query) == nullptr) {
    return psprintf("is distributed by %s, unless that column is one of the keys",
                    quote_identifier(get_attname(source, distribution.column, false)));
  }
  if (about.keeps_history) return "is distributed, as a history; use rollup_keep for the old groups instead";
  if (name.schema != get_rel_namespace(source)) {
    return psprintf("is distributed, from another schema; call the roll-up %s",
                    quote_qualified_identifier(get_namespace_name(get_rel_namespace(source)), name.name));
  }
  if (strlen(name.name) > longest_name) {
    return psprintf("is distributed, under a name of more than %zu bytes", longest_name);
  }
  return nullptr;
}

[[noreturn]] void refuse_cluster(const char* function, const char* problem) {
  ereport(ERROR, (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE), errmsg("%s: %s", function, problem)));
  pg_unreachable();
}

void check_nodes(const char* function) {
  if (!is_coordinator()) refuse_cluster(function, "a distributed roll-up is defined on the coordinator");
  for_each_row_of(
      "SELECT quote_literal(nodename), nodeport FROM pg_dist_node "
      "WHERE isactive AND noderole = 'primary' AND groupid <> 0 AND NOT (hasmetadata AND metadatasynced)",
      [&](std::span<const char*> row) {
        refuse_cluster(function, psprintf("a worker lacks Citus's metadata; run SELECT "
                                          "start_metadata_sync_to_node(%s, %s)",
                                          row[0], row[1]));
      });
  const char* nodes = "";
  for_each_row_of(
      "SELECT 'the coordinator', true, NULL WHERE current_setting('citus.enable_unsafe_triggers') <> 'on' "
      "UNION ALL SELECT nodename || ':' || nodeport, success, result "
      "FROM run_command_on_workers('SHOW citus.enable_unsafe_triggers') WHERE result <> 'on'",
      [&](std::span<const char*> row) {
        if (*row[1] != 't') refuse_cluster(function, psprintf("%s does not answer: %s", row[0], row[2]));
        nodes = after_comma(nodes, row[0]);
      });
  if (*nodes == '\0') return;
  refuse_cluster(function, psprintf("a distributed roll-up needs triggers. On %s, run ALTER SYSTEM SET "
                                    "citus.enable_unsafe_triggers = on, and then SELECT pg_reload_conf()",
                                    nodes));
}

}  // namespace

bool check_distribution(const char* function, RollupName name, const Query& query, const About& about,
                        const Rollup* old) {
  const Oid source = source_of(query);
  const auto distribution = distribution_of(source);
  const char* fault = distribution ? problem_with_source(name, query, about, *distribution) : nullptr;
  if (shard_held_in(source)) fault = "is one shard; roll up the distributed table";
  if (old != nullptr && old->about.is_distributed != distribution.has_value()) {
    fault = "is not distributed as the present source is; use rollup_drop and rollup_create";
  }
  if (fault != nullptr) refuse(function, rollup::refuse_source, get_rel_name(source), fault);
  if (!distribution) return false;
  // The kept groups are copied by a query, which must see all that has been added to them.
  if (old != nullptr && IsolationUsesXactSnapshot()) {
    refuse_cluster(function, "a distributed roll-up is replaced only under READ COMMITTED");
  }
  run_as(GetUserId(), [&] { check_nodes(function); });
  return true;
}

}  // namespace ballpark::postgres::citus

// What a shard does for each of the `steps` in citus.hpp. Anyone can call the function, so it checks the
// caller's rights itself.

#include "rollup/catalog/citus_metadata.hpp"
#include "rollup/catalog/citus_shards.hpp"
#include "rollup/citus/citus.hpp"
#include "rollup/wakeup/wakeup.hpp"
#include "server/identity.hpp"

extern "C" {
#include <catalog/pg_publication.h>
#include <commands/tablecmds.h>
#include <tcop/utility.h>
}

namespace ballpark::postgres::citus {
namespace {

// Making the publication waits for lock_out_refreshes(), and comes before the copy's snapshot.
bool is_being_replicated(const Rollup& rollup) {
  for (const Oid publication : Each<Oid>(GetRelationPublications(rollup.find(parts::shards)))) {
    const char* const name = get_publication_name(publication, true);
    if (name != nullptr && std::string_view(name).starts_with("citus_shard_")) return true;
  }
  return false;
}

// Its entries mean something only on this node, so it is a plain table that Citus knows nothing of. SQL
// would pass through Citus's hook. The statement is our own text, and runs no role's code.
void create_ledger(const Rollup& rollup) {
  const bool is_unlogged = get_rel_persistence(rollup.find(parts::stored)) == RELPERSISTENCE_UNLOGGED;
  const char* const sql =
      psprintf("CREATE %s TABLE %s (%s) USING heap WITH (vacuum_truncate = off)",
               is_unlogged ? "UNLOGGED" : "", rollup.sql_name(parts::ledger), ledger_columns);
  auto* const statement = node_as<CreateStmt>(parse_own_statement(sql));
  ObjectAddress ledger{};
  run_as(BOOTSTRAP_SUPERUSERID,
         [&] { ledger = DefineRelation(statement, RELKIND_RELATION, InvalidOid, nullptr, sql); });
  const ObjectAddress stored{RelationRelationId, rollup.find(parts::stored), 0};
  recordDependencyOn(&ledger, &stored, DEPENDENCY_AUTO);
  CommandCounterIncrement();
  remove_grants(ledger.objectId);
  add_to_ledger(rollup, {.event = Event::building});
}

Datum to_field(const char* text) { return CStringGetTextDatum(text == nullptr ? "" : text); }
Datum to_field(int64 number) { return to_field(psprintf(INT64_FORMAT, number)); }

template <class... Fields>
Datum answer_with(Fields... values) {
  std::array<Datum, sizeof...(Fields)> fields{to_field(values)...};
  return PointerGetDatum(construct_array(fields.data(), fields.size(), TEXTOID, -1, false, TYPALIGN_INT));
}

Datum describe_shard(const Rollup& rollup, std::string_view step) {
  const bool may_read =
      pg_class_aclcheck(rollup.find(parts::stored), GetUserId(), ACL_SELECT) == ACLCHECK_OK ||
      pg_class_aclcheck(rollup.view, GetUserId(), ACL_SELECT) == ACLCHECK_OK;
  if (!may_read && !(step == steps::health && may_list(rollup))) {
    aclcheck_error(ACLCHECK_NO_PRIV, OBJECT_VIEW, rollup.name);
  }
  if (step == steps::contents) {
    const Contents contents = contents_of(rollup);
    return answer_with(contents.groups, contents.bytes, contents.pending, contents.reads);
  }
  const Health health = health_of(rollup);
  return answer_with(static_cast<int64>(health.state), health.problem, health.groups, health.pending,
                     health.bytes, health.refreshed_at);
}

Datum change_shard(const Rollup& rollup, std::string_view step, const char* argument) {
  PreventCommandIfReadOnly("ballpark_rollup_shard_step");
  require_owner(rollup.view, rollup.name);
  lock_out_refreshes(rollup);
  RefreshResult result;
  run_as(rollup.owner, [&] {
    result.obstacle = lock_out_moves(rollup);
    if (result.obstacle == nullptr) prepare_shard(rollup);
  });
  if (step == steps::refresh || step == steps::rebuild) {
    const RefreshMode mode = step == steps::rebuild ? RefreshMode::rebuild : RefreshMode::all_queues;
    if (result.obstacle == nullptr) result = local_methods.refresh(rollup, mode);
    return answer_with(int64{result.had_work}, result.obstacle);
  }
  if (result.obstacle != nullptr) {
    ereport(ERROR, (errcode(ERRCODE_OBJECT_IN_USE),
                    errmsg("%s cannot be changed now: %s; try it again", rollup.name, result.obstacle)));
  }
  if (step == steps::keep) return answer_with(keep_groups(rollup, argument));
  if (step == steps::forget) return answer_with(forget_groups(rollup, argument));
  if (step == steps::prepare_carried) {
    add_to_ledger(rollup, {.event = Event::replaced_with_kept_groups});
  } else if (step != steps::prepare) {
    elog(ERROR, "a shard has no step called %s", step.data());
  }
  wake_worker_at_commit();
  return answer_with();
}

}  // namespace

// A blocking move copies the tables one after another, and a non-blocking one replays only their inserts
// well. Either would lose or double the kept groups of a refresh.
const char* lock_out_moves(const Rollup& rollup) {
  const char* const obstacle = "one of its shards is being moved";
  // The move that brings a shard here holds the lock, and would wait for ours on the tables that it has made.
  if (!is_placed_here(rollup.shard->id)) return obstacle;
  Datum id = Int64GetDatum(rollup.shard->id);
  OidFunctionCall2(
      function_of_citus("lock_shard_metadata", std::array<Oid, 2>{INT4OID, INT8ARRAYOID}),
      Int32GetDatum(ShareLock),
      PointerGetDatum(construct_array(&id, 1, INT8OID, sizeof(int64), FLOAT8PASSBYVAL, TYPALIGN_DOUBLE)));
  return is_placed_here(rollup.shard->id) && !is_being_replicated(rollup) ? nullptr : obstacle;
}

void prepare_shard(const Rollup& rollup) {
  if (!OidIsValid(rollup.ledger())) create_ledger(rollup);
  restore_triggers(rollup, local_methods);
}

BALLPARK_FUNCTION(ballpark_rollup_shard_step) {
  const Rollup rollup = open_shard(rollup_name_of(PG_GETARG_OID(0), parts::view), PG_GETARG_INT64(1));
  const std::string_view step = TextDatumGetCString(PG_GETARG_DATUM(2));
  if (step == steps::health || step == steps::contents) return describe_shard(rollup, step);
  if (step == steps::check) return answer_with(count_wrong_groups(rollup));
  return change_shard(rollup, step, TextDatumGetCString(PG_GETARG_DATUM(3)));
}

}  // namespace ballpark::postgres::citus

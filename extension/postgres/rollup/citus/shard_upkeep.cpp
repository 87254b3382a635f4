#include "rollup/citus/shard_upkeep.hpp"

#include "rollup/api/defining.hpp"
#include "rollup/catalog/citus_metadata.hpp"
#include "rollup/catalog/ledger.hpp"
#include "server/grants.hpp"
#include "server/identity.hpp"
#include "server/trees.hpp"

extern "C" {
#include <catalog/dependency.h>
#include <catalog/pg_authid_d.h>
#include <catalog/pg_publication.h>
#include <commands/tablecmds.h>
#include <utils/array.h>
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
  act_as(BOOTSTRAP_SUPERUSERID,
         [&] { ledger = DefineRelation(statement, RELKIND_RELATION, InvalidOid, nullptr, sql); });
  const ObjectAddress stored{RelationRelationId, rollup.find(parts::stored), 0};
  recordDependencyOn(&ledger, &stored, DEPENDENCY_AUTO);
  CommandCounterIncrement();
  remove_grants(ledger.objectId);
  add_to_ledger(rollup, {.event = Event::building});
}

}  // namespace

// A blocking move copies the tables one after another, and a non-blocking one replays only their inserts
// well. Either would lose or double the kept groups of a refresh.
const char* lock_out_moves(const Rollup& rollup) {
  Datum id = Int64GetDatum(rollup.shard->id);
  OidFunctionCall2(
      function_of_citus("lock_shard_metadata", std::array<Oid, 2>{INT4OID, INT8ARRAYOID}),
      Int32GetDatum(ShareLock),
      PointerGetDatum(construct_array(&id, 1, INT8OID, sizeof(int64), FLOAT8PASSBYVAL, TYPALIGN_DOUBLE)));
  return is_placed_here(rollup.shard->id) && !is_being_replicated(rollup)
             ? nullptr
             : "one of its shards is being moved";
}

void prepare_shard(const Rollup& rollup) {
  if (!OidIsValid(rollup.ledger())) create_ledger(rollup);
  restore_triggers(rollup);
}

}  // namespace ballpark::postgres::citus

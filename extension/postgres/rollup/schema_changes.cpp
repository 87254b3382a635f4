// Event triggers. No ordinary trigger sees a partition come or go, or a source become unfit for its roll-up.

#include "checks.hpp"
#include "storage.hpp"
#include "waking.hpp"
#include "watch.hpp"

extern "C" {
#include <catalog/pg_proc_d.h>
#include <commands/event_trigger.h>
#include <utils/ruleutils.h>
}

namespace ballpark::postgres {
namespace {

constexpr const char* commanded =
    "SELECT objid FROM pg_event_trigger_ddl_commands() WHERE classid = 'pg_class'::regclass";

// Quick, as it runs at every change of a table in the database.
bool has_rollups(Oid schema) {
  const Oid function =
      GetSysCacheOid3(PROCNAMEARGSNSP, Anum_pg_proc_oid, CStringGetDatum("ballpark_rollup_trigger"),
                      PointerGetDatum(buildoidvector(nullptr, 0)), ObjectIdGetDatum(schema));
  return is_true(
      psprintf("EXISTS (SELECT FROM pg_depend WHERE refclassid = 'pg_proc'::regclass AND refobjid = %u::oid)",
               function));
}

bool alters(const Node* statement, AlterTableType action) {
  if (!IsA(statement, AlterTableStmt)) return false;
  List* const commands = reinterpret_cast<const AlterTableStmt*>(statement)->cmds;
  for (int i = 0; i < list_length(commands); ++i) {
    if (static_cast<const AlterTableCmd*>(list_nth(commands, i))->subtype == action) return true;
  }
  return false;
}

// The views of roll-ups whose parts were touched, or whose triggers are in the family of a table that was.
List* rollups_touched() {
  return oids_of(psprintf(R"(
    WITH RECURSIVE above(id) AS (%s UNION SELECT inhparent FROM pg_inherits JOIN above ON inhrelid = id),
    family(id) AS (TABLE above UNION SELECT inhrelid FROM pg_inherits JOIN family ON inhparent = id)
    SELECT DISTINCT view FROM (%s) AS watches WHERE watched IN (TABLE family) OR view IN (TABLE above) OR view IN (
      SELECT ev_class FROM pg_rewrite JOIN pg_depend ON classid = 'pg_rewrite'::regclass AND objid = oid
      WHERE refclassid = 'pg_class'::regclass AND refobjid IN (TABLE above)))",
                          commanded, watches));
}

// As its indexes do.
void follow_owner(Place place) {
  const Rollup rollup = read_rollup(place);
  if (list_member_oid(oids_of(commanded), rollup.source) &&
      list_member_oid(watched_tables(rollup), rollup.source) &&
      has_privs_of_role(GetUserId(), rollup.owner)) {
    give_rollup(rollup, class_of(rollup.source).relowner);
  }
}

// A refresh with an older snapshot may already see these rows, so they are marked where they can be.
void count_partition(const Rollup& rollup, Oid partition) {
  const char* const bounds = pg_get_partconstrdef_string(partition, pstrdup("source"));
  const char* const rows =
      psprintf("%s AS source WHERE %s", qualified_name(rollup.source), bounds != nullptr ? bounds : "true");
  const rollup::Plan plan = plan_of(rollup);
  plan_for_bulk();
  run_on_latest(keeps_history(rollup)
                    ? psprintf("INSERT INTO %s %s", rollup[parts::pending],
                               written([&] { return count_groups(plan, rows); }))
                    : psprintf("INSERT INTO %s SELECT DISTINCT %s FROM %s", rollup[parts::marks],
                               written([&] { return key_outputs(plan); }), rows));
  wake_worker_at_commit();
}

void follow_partitions(const Rollup& rollup, bool may_bring_rows) {
  List* const tables = tables_of(rollup.source, NoLock);
  List* const watched = watched_tables(rollup);
  List* const added = list_difference_oid(tables, watched);
  watch(rollup, added);
  for (int i = 0; may_bring_rows && i < list_length(added); ++i) {
    const Oid table = list_nth_oid(added, i);
    if (get_rel_relkind(table) == RELKIND_RELATION) count_partition(rollup, table);
  }
  if (List* const removed = list_difference_oid(watched, tables)) {
    stop_watching(rollup, removed);
    mark_every_group(rollup);
  }
}

void after_command(const Node* statement) {
  // watch() runs this one for every trigger.
  if (alters(statement, AT_EnableAlwaysTrig) &&
      list_length(reinterpret_cast<const AlterTableStmt*>(statement)->cmds) == 1) {
    return;
  }
  const bool attaches = alters(statement, AT_AttachPartition);
  // Not after any other command: while a dump is restored, the triggers are still to come.
  const bool moves_partitions = attaches || alters(statement, AT_DetachPartition) ||
                                alters(statement, AT_DetachPartitionFinalize) || IsA(statement, CreateStmt) ||
                                IsA(statement, CreateSchemaStmt);
  List* const views = rollups_touched();
  for (int i = 0; i < list_length(views); ++i) {
    const Place place = place_of(list_nth_oid(views, i), parts::view);
    if (alters(statement, AT_ChangeOwner)) follow_owner(place);
    const Rollup rollup = open_rollup(place);
    const Caller caller = become(rollup.owner);
    check_source(rollup.name, rollup.source);
    check_persistence(rollup.name, rollup);
    if (moves_partitions) follow_partitions(rollup, attaches);
    leave(caller);
  }
}

// A dropped table's place in its family is gone, but the names of its triggers are left.
void after_drop() {
  List* const views = oids_of(psprintf(R"(
    SELECT DISTINCT view FROM (%s) AS watches JOIN pg_class ON oid = watched AND relkind = 'p'
    WHERE tgname IN (SELECT address_names[3] FROM pg_event_trigger_dropped_objects() WHERE object_type = 'trigger' AND NOT original))",
                                       watches));
  for (int i = 0; i < list_length(views); ++i) {
    const Rollup rollup = open_rollup(place_of(list_nth_oid(views, i), parts::view));
    const Caller caller = become(rollup.owner);
    mark_every_group(rollup);
    leave(caller);
  }
}

}  // namespace

BALLPARK_FUNCTION(ballpark_rollup_schema_change) {
  if (!CALLED_AS_EVENT_TRIGGER(fcinfo)) elog(ERROR, "ballpark_rollup_schema_change is for an event trigger");
  const EventTriggerData& call = *reinterpret_cast<EventTriggerData*>(fcinfo->context);
  SPI_connect();
  const Caller caller = become(GetUserId());
  set_for_now("jit", "off");
  if (has_rollups(get_func_namespace(fcinfo->flinfo->fn_oid))) {
    call.event == std::string_view("sql_drop") ? after_drop() : after_command(call.parsetree);
  }
  leave(caller);
  SPI_finish();
  PG_RETURN_VOID();
}

}  // namespace ballpark::postgres

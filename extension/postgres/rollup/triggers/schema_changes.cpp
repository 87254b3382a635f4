// The event triggers. No ordinary trigger sees a partition come, a column rewritten, a trigger disabled, or a
// source become unfit for its roll-up. Each looks only at the tables that its command touched.

#include "rollup/catalog/checks.hpp"
#include "rollup/catalog/citus_metadata.hpp"
#include "rollup/catalog/citus_shards.hpp"
#include "rollup/catalog/ledger.hpp"
#include "rollup/catalog/triggers.hpp"
#include "rollup/triggers/ddl.hpp"
#include "rollup/upkeep/parts.hpp"
#include "rollup/wakeup/wakeup.hpp"
#include "server/identity.hpp"
#include "server/spi.hpp"

extern "C" {
#include <commands/event_trigger.h>
#include <parser/parse_type.h>
}

namespace ballpark::postgres {
namespace {

// What a command did, so far as a roll-up cares.
struct Command {
  bool creates_tables = false;
  bool changes_owner = false;
  bool switches_triggers = false;
  bool changes_generated_values = false;
  bool changes_columns = false;
  Oid attached = InvalidOid;
  Oid detached = InvalidOid;
};

void read_subcommand(const AlterTableCmd& cmd, Command& command) {
  const auto partition = [&] { return RangeVarGetRelid(node_as<PartitionCmd>(cmd.def)->name, NoLock, true); };
  switch (cmd.subtype) {
    case AT_AttachPartition:
      command.attached = partition();
      break;
    case AT_DetachPartition:
    case AT_DetachPartitionFinalize:
      command.detached = partition();
      break;
    case AT_AddColumn:
    case AT_DropColumn:
    case AT_AlterColumnType:
      command.changes_columns = true;
      break;
    case AT_ChangeOwner:
      command.changes_owner = true;
      break;
#if PG_VERSION_NUM >= 170000
    case AT_SetExpression:
      command.changes_generated_values = true;
      break;
#endif
    default:
      command.switches_triggers =
          command.switches_triggers || (cmd.subtype >= AT_EnableTrig && cmd.subtype <= AT_DisableTrigUser);
  }
}

// Under the user's search path.
Command read_command(Node* statement) {
  Command command{.creates_tables = IsA(statement, CreateStmt) || IsA(statement, CreateSchemaStmt)};
  if (IsA(statement, RenameStmt)) {
    const ObjectType renamed = node_as<RenameStmt>(statement)->renameType;
    command.changes_columns = renamed == OBJECT_COLUMN || renamed == OBJECT_ATTRIBUTE;
  }
  if (!IsA(statement, AlterTableStmt)) return command;
  for (const AlterTableCmd* const cmd : Each<AlterTableCmd*>(node_as<AlterTableStmt>(statement)->cmds)) {
    read_subcommand(*cmd, command);
  }
  return command;
}

// Whether Citus manages its tables. After a restore it does not, until they are distributed again.
bool is_managed_by_citus(RollupName name) {
  return citus::distribution_of(name.find(parts::shards)).has_value();
}

// While a dump is restored, a roll-up has no triggers until all its parts are there and have their owner.
List* rollup_views_affected_by(Oid relid) {
  List* views = rollup_views_on(relid);
  for (const Oid parent : Each<Oid>(parents_of(relid)))
    views = list_concat_unique_oid(views, rollup_views_on(parent));
  if (views != NIL) return views;
  for (const Oid view : Each<Oid>(lappend_oid(views_reading(relid), relid))) {
    if (get_rel_relkind(view) == RELKIND_VIEW &&
        (triggers_naming(view) != NIL || is_managed_by_citus(rollup_name_of(view, parts::view))))
      views = list_append_unique_oid(views, view);
  }
  return views;
}

bool is_in_source(const Rollup& rollup, Oid relid) {
  if (relid == rollup.source) return true;
  for (const Oid parent : Each<Oid>(parents_of(relid))) {
    if (is_in_source(rollup, parent)) return true;
  }
  return false;
}

void follow_switched_triggers(const Rollup& rollup, Oid relid) {
  if (correct_enabled_triggers(rollup, relid)) {
    make_stale(rollup, psprintf("its triggers on %s were disabled", get_rel_name(relid)));
  }
  // A restore ends with such a command.
  wake_worker_at_commit();
}

// Whether it is a part other than the view that users read.
bool is_hidden_part(RollupName name, Oid relid) {
  return std::ranges::any_of(name.relations().subspan(1),
                             [&](Part part) { return name.find(part) == relid; });
}

// Making the roll-up stale would not be enough: kept groups and histories cannot be counted again.
[[noreturn]] void refuse_for_part(const char* change, RollupName name, Oid part) {
  ereport(ERROR,
          (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
           errmsg("cannot %s %s, which is a part of the roll-up %s", change, get_rel_name(part), name.name),
           errhint("To change a roll-up, call rollup_replace.")));
  pg_unreachable();
}

// A statement that names the parent would write to it, or alter it, unseen.
void check_part_has_no_parent(RollupName name, Oid relid) {
  if (is_hidden_part(name, relid) && has_superclass(relid)) refuse_for_part("give a parent to", name, relid);
}

void follow_command(const Rollup& rollup, Oid relid, const Command& command) {
  if (command.changes_columns && is_hidden_part(rollup, relid))
    refuse_for_part("change the columns of", rollup, relid);
  check_part_has_no_parent(rollup, relid);
  if (list_member_oid(rollup.own_tables, relid)) {
    if (command.switches_triggers) follow_switched_triggers(rollup, relid);
    return;
  }
  if (!is_in_source(rollup, relid)) return;
  check_table(rollup.name, relid, rollup);
  if (command.switches_triggers) follow_switched_triggers(rollup, relid);
  if (command.changes_generated_values) {
    record_changed_values(rollup, "a generated column was given another expression");
  }
  if (command.creates_tables && !stamp_of_triggers(rollup, relid)) follow_new_partition(rollup, relid, false);
  if (OidIsValid(command.attached)) {
    check_with_partitions(rollup.name, command.attached, rollup);
    follow_new_partition(rollup, command.attached, true);
  }
  if (OidIsValid(command.detached)) follow_detached_partition(rollup, command.detached);
}

// Citus repeats each command on every shard and every other node, where the coordinator has already checked
// it. A shard that has no ledger may be in the middle of a move.
void follow_repeated_command(RollupName name, Oid relid, const Command& command) {
  Rollup rollup{};
  if (citus::try_open_for_table(name, relid, rollup) &&
      (!rollup.traits.has_local_rows || OidIsValid(rollup.ledger()))) {
    run_as(rollup.owner, [&] { follow_command(rollup, relid, command); });
  }
}

// A view's rule stands for the view.
List* relations_of_command() {
  List* relations = NIL;
  for_each_row_of(
      "SELECT objid FROM pg_event_trigger_ddl_commands() WHERE classid = 'pg_class'::regclass UNION ALL "
      "SELECT ev_class FROM pg_event_trigger_ddl_commands() JOIN pg_rewrite AS rule ON rule.oid = objid "
      "WHERE classid = 'pg_rewrite'::regclass AND rulename = '_RETURN'",
      [&](std::span<const char*> row) { relations = list_append_unique_oid(relations, atooid(row[0])); });
  return relations;
}

void after_table_command(const Command& command) {
  // The source of one roll-up cannot become a partition.
  for (const Oid view : Each<Oid>(rollup_views_on(command.attached))) {
    const RollupName name = rollup_name_of(view, parts::view);
    if (find_source(name) == command.attached) check_table(name.name, command.attached, command.attached);
    check_part_has_no_parent(name, command.attached);
  }
  for (const Oid relid : Each<Oid>(relations_of_command())) {
    if (command.changes_columns) after_columns_changed(relid);
    for (const Oid view : Each<Oid>(rollup_views_affected_by(relid))) {
      const RollupName name = rollup_name_of(view, parts::view);
      if (name.is_distributed() &&
          (!citus::is_coordinator() || citus::shard_held_in(relid) || !is_managed_by_citus(name))) {
        follow_repeated_command(name, relid, command);
        continue;
      }
      // A roll-up changes owner with its source, as an index does.
      if (command.changes_owner && find_source(name) == relid)
        run_own_ddl([&] { change_owner_of_parts(name, pg_class_of(relid).relowner); });
      const Rollup rollup = open_rollup(name);
      run_as(rollup.owner, [&] { follow_command(rollup, relid, command); });
    }
  }
}

// The stored groups were counted by the view's old query. Citus replaces the views of its own accord.
void after_view_replaced(Oid view) {
  for (const Part part : {parts::source, parts::about}) {
    const RollupName name = rollup_name_of(view, part);
    Rollup rollup{};
    if (name.find(part) == view && !name.is_distributed() && try_open_rollup(name, rollup) == nullptr)
      make_stale(rollup, psprintf("%s was replaced", name.with(part)));
  }
}

// A rewritten table's rows may be the same, but older snapshots no longer see them. VACUUM FULL and CLUSTER
// do not come here, and keep what each snapshot sees.
void before_rewrite() {
  const Oid relid = DatumGetObjectId(OidFunctionCall0(F_PG_EVENT_TRIGGER_TABLE_REWRITE_OID));
  for (const Oid view : Each<Oid>(rollup_views_on(relid))) {
    Rollup rollup{};
    if (!citus::try_open_for_table(rollup_name_of(view, parts::view), relid, rollup)) continue;
    if (list_member_oid(rollup.own_tables, relid)) refuse_for_part("rewrite", rollup, relid);
    if (is_in_source(rollup, relid)) record_table_emptied(rollup, relid);
  }
}

}  // namespace

BALLPARK_FUNCTION(ballpark_rollup_schema_change) {
  if (!CALLED_AS_EVENT_TRIGGER(fcinfo)) elog(ERROR, "ballpark_rollup_schema_change is for an event trigger");
  const EventTriggerData& trigdata = *reinterpret_cast<EventTriggerData*>(fcinfo->context);
  const std::string_view event = trigdata.event;
  if (is_running_own_ddl()) PG_RETURN_VOID();
  if (event == "table_rewrite") {
    before_rewrite();
  } else if (event == "sql_drop") {
    run_as(GetUserId(), [] { follow_drops(); });
  } else if (IsA(trigdata.parsetree, ViewStmt) || IsA(trigdata.parsetree, RuleStmt)) {
    if (IsA(trigdata.parsetree, ViewStmt) && !node_as<ViewStmt>(trigdata.parsetree)->replace)
      PG_RETURN_VOID();
    run_as(GetUserId(), [] {
      for (const Oid view : Each<Oid>(relations_of_command())) after_view_replaced(view);
    });
  } else if (!IsA(trigdata.parsetree, AlterEnumStmt)) {
    const Command command = read_command(trigdata.parsetree);
    run_as(GetUserId(), [&] { after_table_command(command); });
  } else if (const AlterEnumStmt& change = *node_as<AlterEnumStmt>(trigdata.parsetree);
             change.oldVal != nullptr) {
    after_label_renamed(typenameTypeId(nullptr, makeTypeNameFromNameList(change.typeName)));
  }
  PG_RETURN_VOID();
}

}  // namespace ballpark::postgres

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

void read_alteration(const AlterTableCmd& alteration, Command& command) {
  const auto partition = [&] {
    return RangeVarGetRelid(node_as<PartitionCmd>(alteration.def)->name, NoLock, true);
  };
  switch (alteration.subtype) {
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
      command.switches_triggers = command.switches_triggers || (alteration.subtype >= AT_EnableTrig &&
                                                                alteration.subtype <= AT_DisableTrigUser);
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
  for (const AlterTableCmd* const alteration :
       Each<AlterTableCmd*>(node_as<AlterTableStmt>(statement)->cmds)) {
    read_alteration(*alteration, command);
  }
  return command;
}

// Whether Citus manages its tables. After a restore it does not, until they are distributed again.
bool is_in_citus(RollupName name) { return citus::distribution_of(name.find(parts::shards)).has_value(); }

// While a dump is restored, a roll-up has no triggers until all its parts are there and have their owner.
List* views_concerned_with(Oid relation) {
  List* views = views_watching(relation);
  for (const Oid parent : Each<Oid>(parents_of(relation)))
    views = list_concat_unique_oid(views, views_watching(parent));
  if (views != NIL) return views;
  for (const Oid view : Each<Oid>(lappend_oid(views_reading(relation), relation))) {
    if (get_rel_relkind(view) == RELKIND_VIEW &&
        (triggers_naming(view) != NIL || is_in_citus(rollup_name_of(view, parts::view))))
      views = list_append_unique_oid(views, view);
  }
  return views;
}

bool is_in_source(const Rollup& rollup, Oid table) {
  if (table == rollup.source) return true;
  for (const Oid parent : Each<Oid>(parents_of(table))) {
    if (is_in_source(rollup, parent)) return true;
  }
  return false;
}

void follow_switched_triggers(const Rollup& rollup, Oid table) {
  if (correct_enabled_triggers(rollup, table)) {
    record_breakage(rollup, psprintf("its triggers on %s were disabled", get_rel_name(table)));
  }
  // A restore ends with such a command.
  wake_worker_at_commit();
}

// Whether it is a part other than the view that users read.
bool is_hidden_part(RollupName name, Oid relation) {
  return std::ranges::any_of(name.relations().subspan(1),
                             [&](Part part) { return name.find(part) == relation; });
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
void check_part_has_no_parent(RollupName name, Oid relation) {
  if (is_hidden_part(name, relation) && has_superclass(relation))
    refuse_for_part("give a parent to", name, relation);
}

void follow_command(const Rollup& rollup, Oid table, const Command& command) {
  if (command.changes_columns && is_hidden_part(rollup, table))
    refuse_for_part("change the columns of", rollup, table);
  check_part_has_no_parent(rollup, table);
  if (list_member_oid(rollup.own_tables, table)) {
    if (command.switches_triggers) follow_switched_triggers(rollup, table);
    return;
  }
  if (!is_in_source(rollup, table)) return;
  check_table(rollup.name, table, rollup);
  if (command.switches_triggers) follow_switched_triggers(rollup, table);
  if (command.changes_generated_values) {
    record_changed_values(rollup, "a generated column was given another expression");
  }
  if (command.creates_tables && !stamp_of_triggers(rollup, table)) follow_new_partition(rollup, table, false);
  if (OidIsValid(command.attached)) {
    check_with_partitions(rollup.name, command.attached, rollup);
    follow_new_partition(rollup, command.attached, true);
  }
  if (OidIsValid(command.detached)) follow_detached_partition(rollup, command.detached);
}

// Citus repeats each command on every shard and every other node, where the coordinator has already checked
// it. A shard that has no ledger may be in the middle of a move.
void follow_repeated_command(RollupName name, Oid table, const Command& command) {
  Rollup rollup{};
  if (citus::try_open_for_table(name, table, rollup) &&
      (!rollup.traits.has_local_rows || OidIsValid(rollup.ledger()))) {
    act_as(rollup.owner, [&] { follow_command(rollup, table, command); });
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
  for (const Oid view : Each<Oid>(views_watching(command.attached))) {
    const RollupName name = rollup_name_of(view, parts::view);
    if (find_source(name) == command.attached) check_table(name.name, command.attached, command.attached);
    check_part_has_no_parent(name, command.attached);
  }
  for (const Oid table : Each<Oid>(relations_of_command())) {
    if (command.changes_columns) after_columns_changed(table);
    for (const Oid view : Each<Oid>(views_concerned_with(table))) {
      const RollupName name = rollup_name_of(view, parts::view);
      if (name.is_distributed() &&
          (!citus::is_coordinator() || citus::shard_held_in(table) || !is_in_citus(name))) {
        follow_repeated_command(name, table, command);
        continue;
      }
      // A roll-up changes owner with its source, as an index does.
      if (command.changes_owner && find_source(name) == table)
        without_following_schema_changes([&] { give_parts(name, class_of(table).relowner); });
      const Rollup rollup = open_rollup(name);
      act_as(rollup.owner, [&] { follow_command(rollup, table, command); });
    }
  }
}

// The stored groups were counted by the view's old query. Citus replaces the views of its own accord.
void after_view_replaced(Oid view) {
  for (const Part part : {parts::source, parts::about}) {
    const RollupName name = rollup_name_of(view, part);
    Rollup rollup{};
    if (name.find(part) == view && !name.is_distributed() && try_open_rollup(name, rollup) == nullptr)
      record_breakage(rollup, psprintf("%s was replaced", name.with(part)));
  }
}

// A rewritten table's rows may be the same, but older snapshots no longer see them. VACUUM FULL and CLUSTER
// do not come here, and keep what each snapshot sees.
void before_rewrite() {
  const Oid table = DatumGetObjectId(OidFunctionCall0(F_PG_EVENT_TRIGGER_TABLE_REWRITE_OID));
  for (const Oid view : Each<Oid>(views_watching(table))) {
    Rollup rollup{};
    if (!citus::try_open_for_table(rollup_name_of(view, parts::view), table, rollup)) continue;
    if (list_member_oid(rollup.own_tables, table)) refuse_for_part("rewrite", rollup, table);
    if (is_in_source(rollup, table)) record_emptying(rollup, table);
  }
}

}  // namespace

BALLPARK_FUNCTION(ballpark_rollup_schema_change) {
  if (!CALLED_AS_EVENT_TRIGGER(fcinfo)) elog(ERROR, "ballpark_rollup_schema_change is for an event trigger");
  const EventTriggerData& call = *reinterpret_cast<EventTriggerData*>(fcinfo->context);
  const std::string_view event = call.event;
  if (is_running_own_ddl()) PG_RETURN_VOID();
  if (event == "table_rewrite") {
    before_rewrite();
  } else if (event == "sql_drop") {
    act_as(GetUserId(), [] { follow_drops(); });
  } else if (IsA(call.parsetree, ViewStmt) || IsA(call.parsetree, RuleStmt)) {
    if (IsA(call.parsetree, ViewStmt) && !node_as<ViewStmt>(call.parsetree)->replace) PG_RETURN_VOID();
    act_as(GetUserId(), [] {
      for (const Oid view : Each<Oid>(relations_of_command())) after_view_replaced(view);
    });
  } else if (!IsA(call.parsetree, AlterEnumStmt)) {
    const Command command = read_command(call.parsetree);
    act_as(GetUserId(), [&] { after_table_command(command); });
  } else if (const AlterEnumStmt& change = *node_as<AlterEnumStmt>(call.parsetree);
             change.oldVal != nullptr) {
    after_label_renamed(typenameTypeId(nullptr, makeTypeNameFromNameList(change.typeName)));
  }
  PG_RETURN_VOID();
}

}  // namespace ballpark::postgres

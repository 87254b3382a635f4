#include "rollup/catalog/triggers.hpp"

#include "rollup/catalog/citus_metadata.hpp"
#include "rollup/catalog/citus_shards.hpp"
#include "server/identity.hpp"
#include "server/spi.hpp"
#include "server/trees.hpp"

extern "C" {
#include <catalog/pg_extension_d.h>
#include <commands/extension.h>
#include <common/hashfn.h>
}

namespace ballpark::postgres {
namespace {

enum class TableRole { partitioned_source, source_with_rows, own_table };

struct TriggerKind {
  Part part;
  const char* events;
  // For CREATE TRIGGER, between the table and WHEN.
  const char* rows;
  // Bulk loads often switch the usual triggers off, with session_replication_role.
  char tgenabled = TRIGGER_FIRES_ALWAYS;

  bool is_wanted(const Rollup& rollup, TableRole role) const {
    // Citus puts no TRUNCATE trigger on a shard, so each shard makes its own.
    if (part == parts::on_truncate && rollup.about.is_distributed) return rollup.shard != nullptr;
    if (tgenabled == TRIGGER_FIRES_ON_REPLICA && !rollup.traits.follows_replication) return false;
    if (part == parts::on_foreign_write || part == parts::on_replicated_part) {
      return role == TableRole::own_table && rollup.traits.guards_own_tables;
    }
    if (part == parts::on_replicated_row) return role == TableRole::source_with_rows;
    return role != TableRole::own_table && (part == parts::on_insert || rollup.traits.follows_deletes);
  }
};

constexpr auto trigger_kinds = std::to_array<TriggerKind>({
    {parts::on_insert, "AFTER INSERT", "REFERENCING NEW TABLE ballpark_new"},
    {parts::on_update, "AFTER UPDATE", "REFERENCING OLD TABLE ballpark_old NEW TABLE ballpark_new"},
    {parts::on_delete, "AFTER DELETE", "REFERENCING OLD TABLE ballpark_old"},
    {parts::on_truncate, "AFTER TRUNCATE", ""},
    // Logical replication applies a change with no statement.
    {parts::on_replicated_row, "AFTER INSERT OR UPDATE OR DELETE", "FOR EACH ROW", TRIGGER_FIRES_ON_REPLICA},
    {parts::on_foreign_write, "AFTER INSERT OR UPDATE OR DELETE OR TRUNCATE", ""},
    {parts::on_replicated_part, "BEFORE INSERT OR UPDATE OR DELETE", "FOR EACH ROW",
     TRIGGER_FIRES_ON_REPLICA},
});

// Calls `take` with each kind of trigger that the table should have, and the one that it has or null.
void for_each_wanted_trigger(const Rollup& rollup, Oid relid,
                             Callback<void(const TriggerKind&, const RollupTrigger*)> take) {
  const TableRole role = list_member_oid(rollup.own_tables, relid)    ? TableRole::own_table
                         : get_rel_relkind(relid) == RELKIND_RELATION ? TableRole::source_with_rows
                                                                      : TableRole::partitioned_source;
  const auto triggers = rollup_triggers_on(relid);
  for (const TriggerKind& kind : trigger_kinds) {
    if (!kind.is_wanted(rollup, role)) continue;
    const auto found = std::ranges::find_if(triggers, [&](const RollupTrigger& trigger) {
      return trigger.view == rollup.view && is_name_of_trigger(NameStr(trigger.name), rollup, kind.part);
    });
    take(kind, found == triggers.end() ? nullptr : &*found);
  }
  pfree(triggers.data());
}

const char* trigger_sql(const Rollup& rollup, Oid relid, const TriggerKind& kind) {
  const char* const name = rollup.with(kind.part);
  const bool is_distributed = rollup.about.is_distributed;
  const char* const events = is_distributed && kind.part == parts::on_foreign_write
                                 ? "AFTER INSERT OR UPDATE OR DELETE"
                                 : kind.events;
  // WHEN is always true. It names the view in the one way that follows a dump, and that stops a DROP.
  const char* const when = is_distributed ? "" : psprintf("WHEN ('%u'::regclass IS NOT NULL)", rollup.view);
  return psprintf(
      "CREATE OR REPLACE TRIGGER %s %s ON %s %s %s EXECUTE FUNCTION %s()",
      quote_identifier(rollup.shard != nullptr ? citus::trigger_name_on_shard(relid, name) : name), events,
      qualified_name(relid), kind.rows, when,
      quote_qualified_identifier(get_namespace_name(extension_schema()), "ballpark_rollup_trigger"));
}

void record_trigger_dependencies(const Rollup& rollup, const TriggerKind& kind,
                                 const ObjectAddress& trigger) {
  if (rollup.shard != nullptr && kind.part == parts::on_truncate) {
    // Citus knows nothing of it, and so would never drop it.
    const ObjectAddress stored{RelationRelationId, rollup.find(parts::stored), 0};
    recordDependencyOn(&trigger, &stored, DEPENDENCY_AUTO);
  } else if (!rollup.about.is_distributed && citus::is_installed()) {
    // Citus refuses to distribute a table with such a trigger, which on a shard would follow nothing.
    const ObjectAddress extension{ExtensionRelationId, get_extension_oid("ballpark", false), 0};
    recordDependencyOn(&trigger, &extension, DEPENDENCY_AUTO_EXTENSION);
  }
}

// Not through SQL, which would look the table and the function up by name, and fire event triggers.
void create_trigger(const Rollup& rollup, Oid relid, const TriggerKind& kind) {
  const char* const sql = trigger_sql(rollup, relid, kind);
  auto* const statement = node_as<CreateTrigStmt>(parse_own_statement(sql));
  run_as(pg_class_of(relid).relowner, [&] {
    record_trigger_dependencies(
        rollup, kind,
        CreateTriggerFiringOn(statement, sql, relid, InvalidOid, InvalidOid, InvalidOid,
                              find_trigger_function(), InvalidOid, nullptr, false, false, kind.tgenabled));
  });
  CommandCounterIncrement();
}

}  // namespace

std::optional<int64> stamp_of_triggers(const Rollup& rollup, Oid relid) {
  // Another cluster could give the same numbers to its triggers.
  uint64 stamp = GetSystemIdentifier();
  // A worker gets a new view whenever it gets its metadata anew, and follows no write in between.
  if (rollup.shard != nullptr) stamp = hash_combine64(stamp, rollup.view);
  bool are_in_place = true;
  for_each_wanted_trigger(rollup, relid, [&](const TriggerKind& kind, const RollupTrigger* trigger) {
    are_in_place = are_in_place && trigger != nullptr && trigger->tgenabled == kind.tgenabled;
    if (are_in_place) stamp = hash_combine64(stamp, trigger->version);
  });
  return are_in_place ? std::optional(static_cast<int64>(stamp)) : std::nullopt;
}

void create_missing_triggers(const Rollup& rollup, Oid relid) {
  for_each_wanted_trigger(rollup, relid, [&](const TriggerKind& kind, const RollupTrigger* trigger) {
    if (trigger == nullptr || trigger->tgenabled != kind.tgenabled) create_trigger(rollup, relid, kind);
  });
}

void create_triggers_on_every_node(const Rollup& rollup, Oid relid) {
  for_each_wanted_trigger(rollup, relid, [&](const TriggerKind& kind, const RollupTrigger* trigger) {
    if (trigger != nullptr && trigger->tgenabled == kind.tgenabled) return;
    run_sql(trigger_sql(rollup, relid, kind));
    run_sql(psprintf("ALTER TABLE ONLY %s ENABLE ALWAYS TRIGGER %s", qualified_name(relid),
                     quote_identifier(rollup.with(kind.part))));
  });
}

bool correct_enabled_triggers(const Rollup& rollup, Oid relid) {
  bool is_any_disabled = false;
  for_each_wanted_trigger(rollup, relid, [&](const TriggerKind& kind, const RollupTrigger* trigger) {
    if (trigger == nullptr || trigger->tgenabled == kind.tgenabled) return;
    if (trigger->tgenabled == TRIGGER_DISABLED) {
      is_any_disabled = true;
    } else {
      create_trigger(rollup, relid, kind);
    }
  });
  return is_any_disabled;
}

void drop_triggers_on(Oid view, Oid relid) {
  for (const RollupTrigger& trigger : rollup_triggers_on(relid)) {
    const ObjectAddress address{TriggerRelationId, trigger.id, 0};
    if (trigger.view == view) performDeletion(&address, DROP_RESTRICT, PERFORM_DELETION_INTERNAL);
  }
}

List* tables_with_triggers_of(Oid view) {
  List* tables = NIL;
  for (const Oid trigger : Each<Oid>(triggers_naming(view)))
    tables = lappend_oid(tables, table_of_trigger(trigger));
  list_sort(tables, list_oid_cmp);
  list_deduplicate_oid(tables);
  return tables;
}

}  // namespace ballpark::postgres

// A dropped partition needs no work here: a reader finds that the ledger has a table which the source lacks.

#include "rollup/catalog/ledger.hpp"
#include "rollup/catalog/triggers.hpp"
#include "rollup/triggers/ddl.hpp"
#include "server/spi.hpp"

namespace ballpark::postgres {
namespace {

struct DroppedTable {
  Oid id;
  const char* qualified_name;
};

void follow_dropped_trigger(const char* schema, const char* table_name) {
  const Oid relid = get_relname_relid(table_name, get_namespace_oid(schema, true));
  for (const Oid view : Each<Oid>(rollup_views_on(relid))) {
    Rollup rollup{};
    if (try_open_rollup(rollup_name_of(view, parts::view), rollup) == nullptr &&
        !stamp_of_triggers(rollup, relid)) {
      make_stale(rollup, psprintf("a trigger of it on %s was dropped", table_name));
    }
  }
}

// `trigger_names` are of the triggers that were dropped with the tables. Nothing else now tells whose
// partitions those were.
void follow_dropped_tables(RollupName name, List* tables, List* trigger_names) {
  const bool has_lost_a_partition =
      list_member(trigger_names, makeString(pstrdup(name.with(parts::on_insert))));
  // A DROP of some other table must not wait for a roll-up that is being made.
  const Oid definition = name.find(parts::source);
  if (!has_lost_a_partition && !ConditionalLockRelationOid(definition, AccessShareLock)) return;
  Rollup rollup{};
  if (try_open_rollup(name, rollup) == nullptr &&
      get_rel_relkind(rollup.source) == RELKIND_PARTITIONED_TABLE) {
    for (const DroppedTable* const table : Each<DroppedTable*>(tables)) {
      forget_dropped_table(rollup, table->id, table->qualified_name);
    }
    if (has_lost_a_partition) follow_lost_partition(rollup);
  }
  if (!has_lost_a_partition) UnlockRelationOid(definition, AccessShareLock);
}

}  // namespace

void follow_drops() {
  List* tables = NIL;
  List* trigger_names = NIL;
  for_each_row_of(
      "SELECT object_type, original, objid, object_identity, address_names[1], address_names[2], "
      "address_names[3] "
      "FROM pg_event_trigger_dropped_objects() WHERE object_type IN ('table', 'trigger') AND NOT "
      "is_temporary",
      [&](std::span<const char*> row) {
        if (row[0] == std::string_view("table")) {
          tables = lappend(tables, new_object<DroppedTable>(DroppedTable{atooid(row[2]), row[3]}));
        } else if (row[1] == std::string_view("t")) {
          follow_dropped_trigger(row[4], row[5]);
        } else {
          trigger_names = lappend(trigger_names, makeString(const_cast<char*>(row[6])));
        }
      });
  if (tables == NIL) return;
  for (const RollupName* const name : Each<RollupName*>(all_rollup_names())) {
    follow_dropped_tables(*name, tables, trigger_names);
  }
}

}  // namespace ballpark::postgres

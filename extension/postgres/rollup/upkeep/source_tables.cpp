#include "rollup/upkeep/source_tables.hpp"

#include "rollup/triggers/watch.hpp"

namespace ballpark::postgres {

SourceTables::SourceTables(const Rollup& rollup, LOCKMODE lock) {
  // Which partitions are being detached depends on the active snapshot.
  PushActiveSnapshot(GetLatestSnapshot());
  ids_ = table_and_partitions(rollup.source, lock);
  PopActiveSnapshot();

  List* const all = list_concat_copy(rollup.own_tables, ids_);
  tables_ = new_array<Table>(list_length(all));
  size_t count = 0;
  for (const Oid table : Each<Oid>(all)) tables_[count++] = describe(rollup, table);
  std::ranges::sort(tables_, {}, &Table::id);

  for (const LedgerEntry& entry : Ledger(rollup, SnapshotSelf).entries(Event::watching)) {
    if (!std::ranges::binary_search(tables_, entry.table, {}, &Table::id) && has_superclass(entry.table) &&
        list_member_oid(views_watching(entry.table), rollup.view)) {
      half_detached_ = lappend_oid(half_detached_, entry.table);
    }
  }
}

SourceTables::Table SourceTables::describe(const Rollup& rollup, Oid table) {
  return {.id = table, .file = class_of(table).relfilenode, .stamp = stamp_of_triggers(rollup, table)};
}

bool SourceTables::operator==(const SourceTables& other) const {
  return std::ranges::equal(tables_, other.tables_) && equal(half_detached_, other.half_detached_);
}

}  // namespace ballpark::postgres

#include "rollup/catalog/ledger.hpp"

#include "rollup/wakeup/wakeup.hpp"
#include "server/table_writer.hpp"

namespace ballpark::postgres {
namespace {

// In the order of Event. They are stored in ledgers and in dumps, so they cannot change.
constexpr auto event_names =
    std::to_array<std::string_view>({"watching", "emptied", "broken", "building", "built", "ahead", "carried",
                                     "refreshed", "keeping", "detached", "forgot", "failed"});
constexpr auto ledger_types = std::to_array<Oid>({TEXTOID, OIDOID, INT8OID, TEXTOID});

Oid checked_ledger(const Rollup& rollup, LOCKMODE lockmode) {
  const Oid ledger = rollup.ledger();
  LockRelationOid(ledger, lockmode);
  AttrNumber attnum = 0;
  for (const Oid type : ledger_types) {
    if (get_atttype(ledger, ++attnum) == type) continue;
    elog(ERROR, "the columns of %s are not those of a ledger", rollup.sql_name(parts::ledger));
  }
  return ledger;
}

LedgerEntry entry_in(TupleTableSlot* slot) {
  slot_getallattrs(slot);
  const Row row = row_in(slot);
  const bool is_whole =
      std::find(row.nulls, row.nulls + ledger_types.size(), true) == row.nulls + ledger_types.size();
  const auto name = is_whole ? std::ranges::find(event_names, bytes_of(row.values[0])) : event_names.end();
  if (name == event_names.end()) {
    return {.event = Event::broken, .detail = "its ledger has an unknown entry", .tid = slot->tts_tid};
  }
  return {.event = static_cast<Event>(name - event_names.begin()),
          .table = DatumGetObjectId(row.values[1]),
          .stamp = DatumGetInt64(row.values[2]),
          .detail = TextDatumGetCString(row.values[3]),
          .tid = slot->tts_tid,
          .is_of_this_transaction = TransactionIdIsCurrentTransactionId(
              HeapTupleHeaderGetXmin(ExecFetchSlotHeapTuple(slot, false, nullptr)->t_data))};
}

}  // namespace

Ledger::Ledger(const Rollup& rollup, Snapshot snapshot) {
  if (!OidIsValid(rollup.ledger())) return;
  Relation rel = table_open(checked_ledger(rollup, AccessShareLock), NoLock);
  TupleTableSlot* const slot = table_slot_create(rel, nullptr);
  TableScanDesc scan = table_beginscan(rel, snapshot, 0, nullptr);
  List* found = NIL;
  while (table_scan_getnextslot(scan, ForwardScanDirection, slot)) {
    found = lappend(found, new_object<LedgerEntry>(entry_in(slot)));
  }
  table_endscan(scan);
  ExecDropSingleTupleTableSlot(slot);
  table_close(rel, NoLock);

  entries_ = new_array<LedgerEntry>(list_length(found));
  size_t count = 0;
  for (const LedgerEntry* const entry : Each<LedgerEntry*>(found)) entries_[count++] = *entry;
  std::ranges::sort(entries_, {},
                    [](const LedgerEntry& entry) { return std::pair(entry.event, entry.table); });
}

std::span<const LedgerEntry> Ledger::entries(Event event) const {
  return {std::ranges::lower_bound(entries_, event, {}, &LedgerEntry::event),
          std::ranges::upper_bound(entries_, event, {}, &LedgerEntry::event)};
}

std::span<const LedgerEntry> Ledger::entries(Event event, Oid relid) const {
  const auto of_event = entries(event);
  return {std::ranges::lower_bound(of_event, relid, {}, &LedgerEntry::table),
          std::ranges::upper_bound(of_event, relid, {}, &LedgerEntry::table)};
}

bool Ledger::has(const LedgerEntry& entry) const {
  return std::ranges::any_of(entries(entry.event, entry.table), [&](const LedgerEntry& own) {
    return std::memcmp(&own.tid, &entry.tid, sizeof entry.tid) == 0;
  });
}

void add_to_ledger(const Rollup& rollup, const LedgerEntry& entry) {
  if (!OidIsValid(rollup.ledger())) return;
  TableWriter writer(checked_ledger(rollup, RowExclusiveLock), false);
  const Row row = writer.new_row();
  std::ranges::copy(std::array{CStringGetTextDatum(event_names[static_cast<size_t>(entry.event)].data()),
                               ObjectIdGetDatum(entry.table), Int64GetDatum(entry.stamp),
                               CStringGetTextDatum(entry.detail)},
                    row.values);
  std::fill_n(row.nulls, ledger_types.size(), false);
  writer.insert_new_row();
  writer.close();
}

void remove_from_ledger(const Rollup& rollup, std::span<const LedgerEntry> entries) {
  if (entries.empty()) return;
  TableWriter writer(checked_ledger(rollup, RowExclusiveLock), false);
  for (const LedgerEntry& entry : entries) writer.remove(entry.tid);
  writer.close();
}

void record_use_of_latest_snapshot(const Rollup& rollup) {
  if (IsolationUsesXactSnapshot() && !rollup.keeps_history())
    add_to_ledger(rollup, {.event = Event::used_latest_snapshot});
}

void make_stale(const Rollup& rollup, const char* cause) {
  add_to_ledger(rollup, {.event = Event::broken, .detail = cause});
  wake_worker_at_commit();
}

void record_failure(const Rollup& rollup, const char* cause) {
  const auto known = Ledger(rollup, SnapshotSelf).entries(Event::failed);
  if (cause != nullptr && !known.empty() && strcmp(known[0].detail, cause) == 0) return;
  remove_from_ledger(rollup, known);
  if (cause != nullptr) add_to_ledger(rollup, {.event = Event::failed, .detail = cause});
}

void record_table_emptied(const Rollup& rollup, Oid relid) {
  if (rollup.keeps_history() || get_rel_relkind(relid) != RELKIND_RELATION) return;
  add_to_ledger(rollup, {.event = Event::table_emptied, .table = relid});
  record_use_of_latest_snapshot(rollup);
  wake_worker_at_commit();
}

void record_table_counted(const Rollup& rollup, Oid relid, std::optional<int64> stamp) {
  if (stamp && !rollup.keeps_history())
    add_to_ledger(rollup, {.event = Event::table_counted, .table = relid, .stamp = *stamp});
}

void record_changed_values(const Rollup& rollup, const char* cause) {
  if (!rollup.keeps_history()) make_stale(rollup, cause);
}

void record_building(const Rollup& rollup, bool has_carried_groups) {
  if (!has_carried_groups || !rollup.keeps_history()) add_to_ledger(rollup, {.event = Event::building});
}

}  // namespace ballpark::postgres

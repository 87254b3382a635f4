// Partitions that come and go, and tables that are truncated.

#include "rollup/catalog/ledger.hpp"
#include "rollup/catalog/triggers.hpp"
#include "rollup/groups/group_scan.hpp"
#include "rollup/triggers/ddl.hpp"
#include "rollup/triggers/queue.hpp"
#include "rollup/wakeup/wakeup.hpp"
#include "server/identity.hpp"

namespace ballpark::postgres {
namespace {

// So that a large partition needs no large temporary file.
constexpr int64 rows_between_flushes = 1'000'000;

// The detail of a table_detached entry is this and the table's name. After a restore the label differs, and
// only the name identifies the table.
const char* database_label() { return psprintf(UINT64_FORMAT "/%u ", GetSystemIdentifier(), MyDatabaseId); }

bool is_of_this_database(const LedgerEntry& entry) {
  return std::string_view(entry.detail).starts_with(database_label());
}

bool is_entry_for(const LedgerEntry& entry, Oid relid, std::string_view name) {
  const std::string_view detail = entry.detail;
  return is_of_this_database(entry) ? entry.table == relid : detail.substr(detail.find(' ') + 1) == name;
}

// Removes the table's table_detached entry, and returns it.
std::optional<LedgerEntry> take_detached_entry(const Rollup& rollup, const Ledger& ledger, Oid relid,
                                               const char* name) {
  for (const LedgerEntry& entry : ledger.entries(Event::table_detached)) {
    if (!is_entry_for(entry, relid, name)) continue;
    remove_from_ledger(rollup, {&entry, 1});
    return entry;
  }
  return {};
}

// The next xid in the high half, and the current command id in the low half.
int64 current_moment() {
  return static_cast<int64>(uint64{ReadNextTransactionId()} << 32U | GetCurrentCommandId(true));
}

// The new version of an updated row is no new row. Only a heap row's header tells that, and the system column
// `cmin` is not the command's number once the row has a combo id. The scan pins the page, and neither
// freezing nor a hint changes what is read here.
bool was_inserted_since(const LedgerEntry& detached, TupleTableSlot* slot) {
  if (!TTS_IS_BUFFERTUPLE(slot)) return false;
  HeapTupleHeader header = ExecFetchSlotHeapTuple(slot, false, nullptr)->t_data;
  const TransactionId inserter = HeapTupleHeaderGetRawXmin(header);
  const auto moment = static_cast<uint64>(detached.stamp);
  if (!is_of_this_database(detached) || (header->t_infomask & HEAP_UPDATED) != 0) return false;
  if (detached.is_of_this_transaction &&
      TransactionIdIsCurrentTransactionId(HeapTupleHeaderGetXmin(header))) {
    return HeapTupleHeaderGetCmin(header) >= static_cast<CommandId>(moment);
  }
  return TransactionIdFollowsOrEquals(inserter, static_cast<TransactionId>(moment >> 32U)) &&
         TransactionIdPrecedes(inserter, ReadNextTransactionId());
}

bool may_have_kept_groups(const Rollup& rollup, const Ledger& ledger) {
  return rollup.traits.assumes_kept_groups || ledger.has(Event::has_kept_groups);
}

// A refresh with an older snapshot may already see these rows, so their groups are marked and not added to.
// Kept groups ignore marks, and take the rows that they have not counted before as inserts.
void queue_attached_rows(const Rollup& rollup, Oid leaf) {
  const Ledger ledger(rollup, SnapshotSelf);
  const auto detached = take_detached_entry(rollup, ledger, leaf, qualified_name(leaf));
  record_use_of_latest_snapshot(rollup);
  const bool adds_rows = may_have_kept_groups(rollup, ledger);
  QueuePlans plans(rollup);
  QueueWriter queue(plans);
  Relation rel = table_open(leaf, AccessShareLock);
  ChangedRowReader reader(plans.changed_rows, rel);
  const Row row = plans.changed_rows.new_row();
  TupleTableSlot* const slot = table_slot_create(rel, nullptr);

  PushActiveSnapshot(GetLatestSnapshot());
  TableScanDesc scan = table_beginscan(rel, GetActiveSnapshot(), 0, nullptr);
  for (int64 count = 1; table_scan_getnextslot(scan, ForwardScanDirection, slot); ++count) {
    CHECK_FOR_INTERRUPTS();
    reader.read(slot, row);
    if (rollup.traits.follows_deletes) queue.mark(row);
    if (adds_rows && (!detached || was_inserted_since(*detached, slot))) queue.insert(row);
    if (count % rows_between_flushes == 0) queue.flush();
  }
  table_endscan(scan);
  queue.flush();
  PopActiveSnapshot();
  ExecDropSingleTupleTableSlot(slot);
  reader.close();
  table_close(rel, NoLock);
}

// Layout 1 has no ledger to tell which groups had rows in a table that has lost them.
void mark_every_group(const Rollup& rollup) {
  const RowLayout layout(read_definition(rollup));
  const PartTable marks(rollup, parts::marks, layout, RowExclusiveLock);
  PartWriter writer(rollup, marks, layout);
  CommandCounterIncrement();
  PushActiveSnapshot(GetLatestSnapshot());
  scan_groups(rollup, layout, {.needed = NeededPartials::at_least(layout.definition(), nullptr)},
              [&](Group& group) { writer.insert(group.keys()); });
  PopActiveSnapshot();
  writer.close();
  wake_worker_at_commit();
}

}  // namespace

void follow_new_partition(const Rollup& rollup, Oid relid, bool may_have_rows) {
  for (const Oid partition : Each<Oid>(table_and_partitions(relid, NoLock))) {
    create_missing_triggers(rollup, partition);
    record_table_counted(rollup, partition, stamp_of_triggers(rollup, partition));
    if (may_have_rows && rollup.traits.has_local_rows && get_rel_relkind(partition) == RELKIND_RELATION)
      queue_attached_rows(rollup, partition);
  }
}

// Its entry in the ledger stays, and tells readers which groups have lost rows.
void follow_detached_partition(const Rollup& rollup, Oid relid) {
  const bool is_remembered = may_have_kept_groups(rollup, Ledger(rollup, SnapshotSelf));
  for (const Oid partition : Each<Oid>(table_and_partitions(relid, NoLock))) {
    drop_triggers_on(rollup.view, partition);
    if (!is_remembered || get_rel_relkind(partition) != RELKIND_RELATION) continue;
    add_to_ledger(rollup, {.event = Event::table_detached,
                           .table = partition,
                           .stamp = current_moment(),
                           .detail = psprintf("%s%s", database_label(), qualified_name(partition))});
  }
  follow_lost_partition(rollup);
  wake_worker_at_commit();
}

void forget_dropped_table(const Rollup& rollup, Oid relid, const char* qualified_name) {
  take_detached_entry(rollup, Ledger(rollup, SnapshotSelf), relid, qualified_name);
}

void follow_lost_partition(const Rollup& rollup) {
  if (!rollup.traits.follows_deletes) return;
  wake_worker_at_commit();
  if (!rollup.has_ledger()) run_as(rollup.owner, [&] { mark_every_group(rollup); });
}

void follow_truncate(const Rollup& rollup, Oid relid) {
  rollup.has_ledger() ? record_table_emptied(rollup, relid) : mark_every_group(rollup);
}

}  // namespace ballpark::postgres

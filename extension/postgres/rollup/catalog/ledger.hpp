#pragma once

#include "rollup/catalog/rollup.hpp"

// A roll-up's ledger: a small table of what has happened to it. Anyone may add an entry, and so never waits.
// Only a refresh removes one. As entries are rows, a snapshot sees those that match the stored groups that it
// sees.

namespace ballpark::postgres {

enum class Event : uint8_t {
  // The groups include all the rows of `table`, whose triggers had that `stamp`.
  table_counted,  // stored as "watching"
  // TRUNCATE or a rewrite has changed `table` with no trigger seeing the rows.
  table_emptied,  // stored as "emptied"
  // Rows may have been missed, for the reason in `detail`.
  broken,
  // The roll-up has yet to count its source for the first time.
  building,
  // The roll-up has counted its source.
  built,
  // This entry's transaction is REPEATABLE READ or stricter, and has used a later snapshot than its own.
  used_latest_snapshot,  // stored as "ahead"
  // This entry's transaction replaced a definition that had kept groups, then or earlier.
  replaced_with_kept_groups,  // stored as "carried"
  // `stamp` is the time.
  refreshed,
  // The roll-up has kept groups.
  has_kept_groups,  // stored as "keeping"
  // Kept groups have counted `table`, which was then detached.
  table_detached,  // stored as "detached"
  // rollup_forget has removed the last kept groups, which an old snapshot may still see.
  had_kept_groups,  // stored as "forgot"
  // The worker could not refresh it, for the reason in `detail`. The stored groups are still right.
  failed,
};

inline constexpr const char* ledger_columns = "event text, relation oid, stamp bigint, detail text";

struct LedgerEntry {
  Event event;
  Oid table = InvalidOid;
  int64 stamp = 0;
  const char* detail = "";

  // Set only in an entry that was read from the table.
  ItemPointerData tid = {};
  bool is_of_this_transaction = false;
};

// Sorted by event, and then by table.
class Ledger {
 public:
  // It is empty if Rollup::ledger() is none. SnapshotSelf sees all that has been committed, and may
  // see a part of what commits meanwhile. That can only make a verdict trust less.
  Ledger(const Rollup& rollup, Snapshot snapshot);

  std::span<const LedgerEntry> entries(Event event) const;
  std::span<const LedgerEntry> entries(Event event, Oid relid) const;
  bool has(Event event) const { return !entries(event).empty(); }
  // Whether it has the same tuple, by its TID.
  bool has(const LedgerEntry& entry) const;

 private:
  std::span<LedgerEntry> entries_;
};

// Both do nothing if there is no ledger.
void add_to_ledger(const Rollup& rollup, const LedgerEntry& entry);
void remove_from_ledger(const Rollup& rollup, std::span<const LedgerEntry> entries);

// For a roll-up that has just been made. A history that took over another's groups has nothing to count.
void record_building(const Rollup& rollup, bool has_carried_groups);
// Notes in the ledger that the groups include all the table's rows, as of that stamp_of_triggers().
void record_table_counted(const Rollup& rollup, Oid relid, std::optional<int64> stamp);
// Before counting, moving or removing rows in the latest snapshot. Under READ COMMITTED it does nothing.
void record_use_of_latest_snapshot(const Rollup& rollup);
// These add an entry, and wake the worker. `cause` is such as "its triggers were disabled".
void make_stale(const Rollup& rollup, const char* cause);
void record_table_emptied(const Rollup& rollup, Oid relid);
// make_stale(), for DDL that changes the source's values as an UPDATE would. A history ignores both.
void record_changed_values(const Rollup& rollup, const char* cause);
// Replaces the `failed` entry, or removes it if `cause` is null. It needs lock_out_refreshes().
void record_failure(const Rollup& rollup, const char* cause);

}  // namespace ballpark::postgres

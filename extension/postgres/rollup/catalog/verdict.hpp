#pragma once

#include "rollup/catalog/ledger.hpp"

// Whether the stored groups are valid for the active snapshot. Every use of them asks this first.

namespace ballpark::postgres {

enum class RollupState : uint8_t { ready, building, stale };

struct Verdict {
  // The source and its partitions, parents first; and those of them that hold rows, sorted.
  List* tables;
  std::span<Oid> leaves;
  // As the snapshot has it.
  Ledger ledger;

  RollupState state = RollupState::ready;
  // Why it is stale and how to mend that, or null.
  const char* problem = nullptr;
  // Whether every trigger is in place, so that a count made now would stay right.
  bool has_triggers = true;
  // The tables that have lost rows with no trigger seeing them, sorted. A group that has had rows in one must
  // be counted again.
  std::span<Oid> emptied_tables = {};
  // No stored group may be used, apart from the kept ones.
  bool must_count_source = false;
  // `tables` may lack partitions that the source has.
  bool is_of_some_tables = false;
  // A history that has missed rows. Nothing can tell what it should hold.
  bool is_unreadable = false;

  // The snapshot does not see the last refresh, so the stored rows that it sees may have been replaced.
  bool has_missed_a_refresh = false;
  // The snapshot does not see the replacement that copied the kept groups into the present tables.
  bool has_missed_kept_groups = false;
  // Why a refresh does nothing in either case.
  const char* old_snapshot_problem = "it has been refreshed since this transaction began";
  // This transaction has worked with rows that its own snapshot may not see.
  bool has_used_latest_snapshot = false;
};

// `tables` is the result of table_and_partitions(). The verdict holds for the snapshot while they do not
// change.
Verdict judge_stored_groups(const Rollup& rollup, List* tables);

// Raises if the verdict leaves no way to read the roll-up.
void require_readable(const Rollup& rollup, const Verdict& verdict);
// Takes AccessShareLock on the source's tables, judges, and raises likewise.
Verdict judge_for_reading(const Rollup& rollup);
// The same for a reader who has locked `tables`, and wants only groups that have no rows in the other
// partitions. Those count as emptied.
Verdict judge_for_reading(const Rollup& rollup, List* tables);
// Whether a refresh must count the whole source. A history does that only once.
bool needs_build(const Rollup& rollup, const Verdict& verdict, bool is_forced);

}  // namespace ballpark::postgres

#pragma once

#include "rollup/groups/partial_merge.hpp"

namespace ballpark::postgres {

// Where a row of a group comes from. A group's rows are added in this order.
enum class Origin : uint8_t { stored, marks, pending, counted };

struct RowLocation {
  Origin origin;
  ItemPointerData tid;
};

// All the rows that have one key, merged as they are added.
class Group {
 public:
  Group(const RowLayout& layout, NeededPartials needed);

  // Forgets the last group.
  void start(Row keys);
  void add(Origin origin, Row row);
  // The merged row, with its leaves. Call it once, and then ask failure().
  Row finish();

  // With the keys alone until finish().
  Row keys() const { return row_; }
  // What lasts until the next group can be allocated here.
  MemoryContext memory() const { return memory_; }

  bool is_kept() const { return is_kept_; }
  bool is_marked() const { return is_marked_; }
  bool has_queued_rows() const { return queued_rows_ > 0; }
  int64 queued_rows() const { return queued_rows_; }
  // Whether merging its queue into its stored row would write somewhat less than the queue itself did.
  bool is_worth_storing() const;
  int64 row_count() const;

  // Sorted. Empty if the source has no partitions, or if they are not known.
  List* leaves() const { return has_unknown_leaves_ ? NIL : leaves_; }
  // Gives the place of each of these tables (sorted) that may hold some of its rows.
  void for_each_leaf_among(std::span<const Oid> tables, Callback<void(size_t)> take) const;
  // Whether its merged partials may be wrong, given the tables that have lost rows unseen (sorted).
  bool needs_recount(std::span<const Oid> emptied_tables);
  // Null unless its sketches could not be merged, or a sum overflows.
  const char* failure() const;
  // After finish(): whether a merge of sketches failed, so that the merged row lacks some of them.
  bool has_lost_sketches() const;
  // After finish(): pieces that hold what its sums have no room for. With the merged row they are the group.
  void for_each_excess_piece(Callback<void(Row)> take) const;
  // The TIDs of its rows, if the scan asked for them.
  std::span<const RowLocation> locations() const;

 private:
  void note_leaves(Row row);
  bool has_inexact_subtraction();

  const RowLayout& layout_;
  NeededPartials needed_;
  MemoryContext memory_;
  MemoryContext scratch_;
  std::span<PartialMerge*> partials_;
  Row row_;
  StringInfoData locations_{};

  bool is_kept_ = false;
  bool is_marked_ = false;
  bool has_changed_rows_ = false;
  bool has_unknown_leaves_ = false;
  int64 queued_rows_ = 0;
  size_t queued_bytes_ = 0;
  size_t stored_bytes_ = 0;
  List* leaves_ = NIL;
  List* unknown_partials_ = NIL;
};

}  // namespace ballpark::postgres

#pragma once

#include <optional>

#include "rollup/groups/counting.hpp"
#include "rollup/groups/group.hpp"
#include "rollup/groups/key_values.hpp"

namespace ballpark::postgres {

// Takes the locks for a Recount whose caller holds none.
class LeafReader {
 public:
  // Counts the rows of a locked leaf that also pass the conditions.
  using Count = Callback<void(Oid leaf, List* quals, RowCallback take)>;

  // Has each row of the leaves counted once, and gives `keep` the results, which have those columns.
  virtual void read(List* leaves, TupleDesc tupdesc, Count count, RowCallback keep) = 0;

 protected:
  ~LeafReader() = default;
};

// Counts groups from the source, in the active snapshot. Each partition is counted by itself, and only if one
// of the wanted groups has had rows in it.
class Recount {
 public:
  enum class Wanted { listed_groups, all_but_listed_groups };

  // `leaves` are the source's tables that hold rows, sorted, and locked unless run() gets a reader. In
  // `key_filter`, column n is the nth key.
  Recount(const RowLayout& layout, NeededPartials needed, std::span<const Oid> leaves, List* key_filter,
          Wanted wanted);

  void list(const Group& group);
  // For a caller that has seen every group which passes the filter: the rows of those that it did not list.
  void expect_other_rows(int64 count) { other_rows_ = count; }
  // Call it once. A group that has no rows is left out. `take` runs in the group's memory.
  void run(Callback<void(Group&)> take, LeafReader* reader = nullptr);

 private:
  struct ListedGroup {
    Row keys;
    List* leaves;
  };

  void sort_row(Row row);
  void take_counted(Row row);
  bool are_most_rows_wanted() const;
  Select select_for(Oid leaf, List* key_quals) const;
  PlannedStmt* plan_for(Oid leaf, List* key_quals) const;
  bool try_count(PlannedStmt* plan);
  void count_each_row_alone(Select select);
  void count(Oid leaf, List* key_quals, PlannedStmt* plan);
  void count_now_or_later(Oid leaf, List* key_quals, PlannedStmt* plan);
  void count_postponed_leaves();
  void count_most_rows(Oid leaf);
  void count_listed_groups(Oid leaf);
  void prepare_for_listed_groups();
  void count_leaf(Oid leaf);
  void count_locked_leaves(List* leaves);
  void merge_sorted_rows(Callback<void(Group&)> take);

  const RowLayout& layout_;
  NeededPartials needed_;
  std::span<const Oid> leaves_;
  List* key_filter_;
  Wanted wanted_;
  MemoryContext memory_ = CurrentMemoryContext;

  // The listed groups' keys, with the flag set, and then the counted rows. Null until there is one.
  Tuplesortstate* sorted_ = nullptr;
  TupleTableSlot* slot_ = nullptr;

  std::span<bool> is_leaf_wanted_;
  std::span<KeyValues*> key_values_;
  int64 listed_count_ = 0;
  // The sum of the listed groups' row counts, as stored and queued.
  int64 listed_rows_ = 0;
  std::optional<int64> other_rows_;
  // The listed groups, while they are few enough to count one by one.
  List* listed_ = NIL;
  size_t listed_bytes_ = 0;

  // Quals on the keys that every listed group passes.
  List* key_quals_ = NIL;
  bool do_quals_pass_other_groups_ = true;
  // Room for the leaves that one query may count, and how many are in it.
  std::span<Select> postponed_;
  size_t postponed_count_ = 0;

  // What a LeafReader asks of the count that is under way.
  List* readers_quals_ = NIL;
  const RowCallback* readers_take_ = nullptr;
};

}  // namespace ballpark::postgres

#pragma once

#include "planner/time/group_fates.hpp"
#include "rollup/groups/counting.hpp"
#include "rollup/groups/group.hpp"
#include "rollup/groups/key_values.hpp"

namespace ballpark::postgres {

// Tells a read's whole groups from its split ones, and then counts the split ones from the source. Each is
// cut into slices that are whole, and a slice gives a row of partials as a group does. So no expression of
// the reader's ever runs on the source's rows. It must run as the roll-up's owner.
class SplitGroups {
 public:
  // For each time column, an instant that stands for a group's or a slice's rows.
  using Instants = std::span<const NullableDatum>;
  using TakeSlice = Callback<void(Row, Instants)>;

  // `columns` are bound TimeColumns. `leaves` are the source's tables that hold rows, sorted and locked.
  SplitGroups(const RowLayout& layout, List* columns, std::span<const Oid> leaves);

  // Quals on the keys that every group passes unless it is left out.
  List* key_bounds() const;

  // Whether the group is whole. It takes note of a split one.
  bool is_whole(const Group& group);
  // Valid until the next call of any of these.
  Instants instants_of_whole_group(Row keys);

  // Gives the slices that have rows. A slice may come once for each leaf.
  void count(NeededPartials needed, List* key_filter, TakeSlice take);

  int64 split_count() const { return split_count_; }
  int64 source_row_count() const { return source_row_count_; }

 private:
  struct Column {
    GroupFates fates;
    // The fates of the groups that are split in this column.
    List* splits = NIL;
  };

  struct Fate {
    bool is_left_out = false;
    // The first column that splits the group, by whose ranges its rows are found.
    const Column* split_by = nullptr;
  };

  static GroupFate& fate_in(Column& column, Row keys);
  // It sets the instants.
  Fate fate_of(Row keys);
  void note_split(const Group& group);
  Select counting_of_slices(NeededPartials needed, List* key_filter) const;
  void count_in_leaf(Select select, Column& column, int place, TakeSlice take);

  const RowLayout& layout_;
  std::span<const Oid> leaves_;
  MemoryContext memory_ = CurrentMemoryContext;
  std::span<Column*> columns_;
  std::span<NullableDatum> instants_;
  // For each key that is a plain column, its values in the split groups. Empty until there is one.
  std::span<KeyValues*> key_values_;
  int64 split_count_ = 0;
  int64 source_row_count_ = 0;
};

}  // namespace ballpark::postgres

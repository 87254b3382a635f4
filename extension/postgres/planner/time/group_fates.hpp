#pragma once

#include "planner/time/whole_or_split.hpp"

extern "C" {
#include <utils/hsearch.h>
}

namespace ballpark::postgres {

// What becomes of the groups that have one value of a time column's key.
struct GroupFate {
  enum class Kind : uint8_t { left_out, whole, split };

  // First, as it is the key of a hash table.
  Datum key;
  Kind kind;
  // For whole groups, the instant that stands for them.
  NullableDatum instant;
  // For split groups, the whole slices of their range that are not left out, in order.
  std::span<TimeRange> slices;
  // For the caller: whether it has listed them, and which of the source's leaves they have had rows in.
  bool is_listed;
  Bitmapset* leaves;
};

// Works out the fate of each value of the key, once.
class GroupFates {
 public:
  explicit GroupFates(const TimeColumn& column);

  const TimeColumn& column() const { return column_; }
  const TimeAxis& axis() { return rule_.key().axis(); }

  // That of a group which is not split is valid until the next call.
  GroupFate& of(NullableDatum key);
  // Whether some range had too many slices to list. It is then one slice, in which only each instant is
  // whole.
  bool needs_single_instants() const { return needs_single_instants_; }
  // Quals that the groups pass unless they are left out. Column n is the nth key.
  List* key_bounds();

 private:
  bool is_whole(TimeRange range);
  void decide(GroupFate& fate, Datum key);
  std::span<TimeRange> slices_of(TimeRange range, std::span<TimeRange> room);

  const TimeColumn& column_;
  WholeOrSplit rule_;
  MemoryContext memory_ = CurrentMemoryContext;
  MemoryContext scratch_ = new_memory_context();
  bool is_numeric_;
  HTAB* known_;
  GroupFate unlisted_{};
  // The last stretch that was found to be whole, which is likely to hold the next groups too.
  TimeRange whole_stretch_{1, 0};
  int64 last_more_groups_ = 0;
  int64 last_slice_width_ = 1;
  bool needs_single_instants_ = false;
};

}  // namespace ballpark::postgres

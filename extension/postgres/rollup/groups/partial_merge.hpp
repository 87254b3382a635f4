#pragma once

#include "rollup/groups/row.hpp"

namespace ballpark::postgres {

// Merges the values that one partial has in the rows of one group.
class PartialMerge {
 public:
  PartialMerge(const RowLayout& layout, int index);

  // For the next group. All that it keeps is in `memory`, which the caller resets.
  void start(MemoryContext memory);
  // The value is not NULL, and need not outlast the call.
  void add(Datum value);
  NullableDatum finish();
  // Why its sketches could not be merged, or null.
  const char* failure() const { return failure_; }

 private:
  Datum copy(Datum value) const;
  void merge_waiting_sketches();

  const RowLayout& layout_;
  int column_;
  rollup::Merge merge_;
  FmgrInfo combine_{};
  Oid collation_;

  MemoryContext memory_ = nullptr;
  NullableDatum value_{};
  // Sketches are parsed late: a group that has only one needs no parsing, nor does one that is passed over.
  List* waiting_ = NIL;
  size_t waiting_bytes_ = 0;
  Sketch* merged_ = nullptr;
  const char* failure_ = nullptr;
};

// Of a partial that can be subtracted and merges by adding.
Datum negative_of(Datum value, Oid type);

}  // namespace ballpark::postgres

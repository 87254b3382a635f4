#pragma once

#include "rollup/groups/row.hpp"
#include "server/containers.hpp"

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
  // After finish(): why it has no one value, or null.
  const char* failure() const { return failure_; }
  // What its sum has no room for. Together with finish() these hold all that was added.
  std::span<const Datum> excess() const {
    return {reinterpret_cast<const Datum*>(excess_.data), static_cast<size_t>(excess_.len) / sizeof(Datum)};
  }

 private:
  Datum copy(Datum value) const;
  void replace_value(Datum value);
  void add_to_sum(Datum value);
  void finish_excess();
  void merge_waiting_sketches();

  const RowLayout& layout_;
  int column_;
  rollup::Merge merge_;
  Oid type_;
  // For Merge::same_aggregate.
  FmgrInfo is_better_{};
  Oid collation_;

  MemoryContext memory_ = nullptr;
  NullableDatum value_{};
  StringInfoData excess_{};
  // Sketches are parsed late: a group that has only one needs no parsing, nor does one that is passed over.
  List* waiting_ = NIL;
  size_t waiting_bytes_ = 0;
  Sketch* merged_ = nullptr;
  const char* failure_ = nullptr;
};

// The arithmetic of partials that merge by adding. Each gives nothing where the server's operator would raise
// an overflow, which cannot be caught without a subtransaction.

std::optional<Datum> try_add(Oid type, Datum left, Datum right);
// An interval has three fields, so several may have a sum though no two neighbours do.
std::optional<Datum> try_add_intervals(std::span<const Datum> intervals);
// Of a partial that can be subtracted.
std::optional<Datum> try_negate(Oid type, Datum value);

}  // namespace ballpark::postgres

#pragma once

#include "planner/time/time_terms.hpp"

// The one rule for time. A range is whole if each of the query's expressions of the time column has one value
// over it, so that any instant in it can stand for all. It is left out if the query's conditions hold nowhere
// in it. Otherwise it is split.

namespace ballpark::postgres {

class WholeOrSplit {
 public:
  // The column's parameters have been bound. An expression with one that is not known is passed over.
  explicit WholeOrSplit(const TimeColumn& column);

  RangeKey& key() { return key_; }
  // Of those that were passed over: how many are comparisons, and whether there is any other.
  int unknown_bound_count() const { return unknown_bound_count_; }
  bool has_unknown_unit() const { return has_unknown_unit_; }

  // These all allocate in the current memory context.
  bool is_left_out(TimeRange range) const;
  bool is_null_left_out() const;
  bool is_split(TimeRange range) const;
  // How many strides can be added to the end of a range that is empty or not split, before it is split or
  // passes `limit`. It is quick if the answer is `guess`.
  int64 whole_strides_after(TimeRange range, int64 stride, int64 limit, int64 guess = 0) const;
  // A few ranges, in order, outside which every instant is left out. They may reach the ends of the axis.
  std::span<TimeRange> wanted_ranges() const;

 private:
  struct Condition;

  TimeRange outermost_wanted() const;

  RangeKey key_;
  // Of TimeExpression.
  List* expressions_ = NIL;
  Condition* condition_;
  int unknown_bound_count_ = 0;
  bool has_unknown_unit_ = false;
};

}  // namespace ballpark::postgres

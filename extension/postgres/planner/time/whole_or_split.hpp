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
  // How many of those that were passed over are comparisons.
  int unknown_bound_count() const { return unknown_bound_count_; }

  // These all allocate in the current memory context.
  bool is_left_out(TimeRange range) const;
  bool is_null_left_out() const;
  bool is_split(TimeRange range) const;
  // The least range outside which every instant is left out. It may be empty, or reach an end of the axis.
  TimeRange wanted_range() const;

 private:
  struct Condition;

  RangeKey key_;
  // Of TimeExpression.
  List* expressions_ = NIL;
  Condition* condition_;
  int unknown_bound_count_ = 0;
};

}  // namespace ballpark::postgres

#pragma once

#include "planner/time/time_expression.hpp"

namespace ballpark::postgres {

// A key that cuts a time column into ranges, such as date(ts) or epoch / 3600. The ranges are found by
// searching, so any expression will do that moves one way. One of local time goes back with the clocks, and
// the ranges of its groups can then overlap.
class RangeKey {
 public:
  // The column that the key cuts, or null if it is no such key.
  static Var* column_cut_by(Node* key);

  explicit RangeKey(Node* key);

  const TimeAxis& axis() const { return axis_; }
  // The part of the axis that is searched, and on which the key raises no error.
  TimeRange domain() const { return domain_; }
  PossibleValues values_over(TimeRange range) const {
    return is_ambiguous_ ? PossibleValues{} : expression_.over(range);
  }

  // It holds every instant that has this key. It is found soonest if it follows the last that was asked for.
  TimeRange range_of(Datum key);
  // That of the instant's group, within the domain.
  TimeRange range_around(int64 instant);

 private:
  bool may_occur_in(TimeRange range, Datum key) const;
  TimeRange range_outside_domain(Datum key) const;

  const TimeAxis& axis_;
  TimeExpression expression_;
  FmgrInfo& order_;
  // Then any group may hold any instant.
  bool is_ambiguous_;
  TimeRange domain_;
  int64 last_end_ = 0;
  int64 last_width_ = 1;
};

}  // namespace ballpark::postgres

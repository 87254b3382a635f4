#pragma once

#include "server/trees.hpp"

// A time column is one whose values are consecutive integers: a timestamp, a date, or an integer such as an
// epoch. Each of those values is an instant here.

namespace ballpark::postgres {

// With both its ends.
struct TimeRange {
  int64 first;
  int64 last;

  bool is_empty() const { return first > last; }
  double width() const { return static_cast<double>(last) - static_cast<double>(first) + 1; }
};

struct TimeAxis {
  Oid type;
  int16 length;
  Oid min_aggregate;
  // All the type's values, with its infinities.
  TimeRange all;
  // Where instants are searched for. Each number in it is a valid value, and no difference overflows.
  TimeRange searched;

  // Null for a type that is no time column's. A domain counts as its base type.
  static const TimeAxis* of(Oid type);

  bool has_infinities() const { return type == DATEOID || type == TIMESTAMPOID || type == TIMESTAMPTZOID; }
  Datum datum_of(int64 instant) const;
  int64 instant_of(Datum value) const;
};

// The last number in the range for which `holds` does. That must be true of a leading part of the range, and
// is taken to be true of its first number.
int64 last_where(TimeRange range, Callback<bool(int64)> holds);
// The same, but quick if the answer is `guess`, or is a multiple of `stride` away from it.
int64 last_where(TimeRange range, int64 guess, int64 stride, Callback<bool(int64)> holds);

}  // namespace ballpark::postgres

#pragma once

#include "planner/grouping.hpp"

// Keys that cut a column of time into ranges. Like all of the adviser's expressions, they have the source as
// relation 1.

namespace ballpark::postgres {

struct TimeUnit {
  const char* name;
  int64 seconds;
};
// From the shortest.
inline constexpr auto time_units = std::to_array<TimeUnit>({{"minute", 60}, {"hour", 3600}, {"day", 86400}});
inline constexpr size_t hour_unit = 1;

struct RangeColumn {
  // Null for none.
  Node* column = nullptr;
  int64 ticks_a_second = 0;

  explicit operator bool() const { return column != nullptr; }
  Node* key(size_t unit) const;
};

// A timestamp, or an integer whose statistics look like times since 1970. Not a date, which is a key as it
// is.
RangeColumn as_range_column(PlannerInfo* root, Var* column);

}  // namespace ballpark::postgres

#pragma once

namespace ballpark::postgres {

// Kinds of exact aggregate that a sketch can stand in for: those asked for, or those that a query has.
struct Estimates {
  bool distinct = false;
  bool percentiles = false;

  explicit operator bool() const { return distinct || percentiles; }
  bool operator==(const Estimates&) const = default;
};

inline constexpr const char* distinct_setting = "ballpark.approximate_distinct";
inline constexpr const char* percentiles_setting = "ballpark.approximate_percentiles";

void define_estimate_settings();
Estimates estimates_switched_on();

}  // namespace ballpark::postgres

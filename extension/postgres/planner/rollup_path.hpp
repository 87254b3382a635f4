#pragma once

#include "planner/matching.hpp"

// The plan that reads a roll-up's groups, and merges them into the query's.

namespace ballpark::postgres {

// Of reading the groups that the match asks for.
struct ReadEstimate {
  double groups;
  Cost cost;
};
ReadEstimate estimate_read(const Grouping& grouping, const Match& match);

// Adds the roll-up's groups to the query's relations, so call it once. Null if they cannot be grouped.
Path* make_rollup_path(const Grouping& grouping, const Match& match, ReadEstimate read, double result_rows);

}  // namespace ballpark::postgres

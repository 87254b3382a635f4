#pragma once

#include "server/trees.hpp"

namespace ballpark::postgres {

// As estimate_num_groups(), which takes date_trunc('day', ts) to have as many values as `ts` has. This one
// also knows that a unit of time, or a remainder, can have only so many.
double estimate_groups(PlannerInfo* root, List* group_expressions, double input_rows);

}  // namespace ballpark::postgres

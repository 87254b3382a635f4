#pragma once

#include "planner/obstacle.hpp"
#include "planner/time/time_terms.hpp"

namespace ballpark::postgres {

// Changes a GroupingQuery so that it reads the stand-in's columns in place of the source's, and gives the
// same rows. When in doubt it gives up, and the query is then of no use. The range table entry is left as it
// is. `time`, if it is given, gets what the query does with the time columns.
Obstacle rewrite_for_stand_in(PlannerInfo* root, Query* query, const KeyMatching& keys,
                              TimeTerms* time = nullptr);

}  // namespace ballpark::postgres

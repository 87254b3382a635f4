#pragma once

#include "planner/search.hpp"

// Has a query that groups a table read one of the table's roll-ups, if one can serve and is cheaper.

namespace ballpark::postgres {

// Defines ballpark.use_rollups too.
void install_grouping_hook();

// Runs `plan`, and tells `report` of each roll-up that was considered. `visit`, if it is given, is told of
// each Grouping after that grouping's roll-ups.
void plan_and_report(Callback<void()> plan, Callback<void(const Finding&)> report,
                     const Callback<void(const Grouping&)>* visit = nullptr);

bool are_rollups_switched_off();

}  // namespace ballpark::postgres

#pragma once

#include "rollup/reading/key_filter.hpp"

namespace ballpark::postgres {

// Has the planner tell each call of ballpark_rollup_groups which keys and columns its reader wants.
void install_view_planning();

// What tells it. `needed_partials` is a list of their indexes. Whoever runs the plan may then read the
// groups.
void add_planned_arguments(FuncExpr* call, Oid stored, List* needed_partials, const KeyFilter& filter);

}  // namespace ballpark::postgres

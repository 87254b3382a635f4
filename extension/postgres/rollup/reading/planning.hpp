#pragma once

namespace ballpark::postgres {

// Has the planner tell each call of ballpark_rollup_groups which keys and columns its reader wants.
void install_view_planning();

}  // namespace ballpark::postgres

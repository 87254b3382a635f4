#pragma once

#include "estimates/settings.hpp"
#include "server/custom_scan.hpp"

// The node on top of a plan that has estimates. It hands its rows on, and is there for EXPLAIN to show:
// before 18 no hook can add a line to the EXPLAIN of a prepared statement.

namespace ballpark::postgres {

void register_estimate_node();

// `plan` is a finished one. The result cannot scan backward, or be the cursor of WHERE CURRENT OF.
Plan* under_estimate_node(Plan* plan, Estimates used);

}  // namespace ballpark::postgres

#pragma once

#include "server/trees.hpp"

// The planner cannot tell whether a roll-up by the hour decides `to_char(at, $1)`. So the adviser plans with
// typical values for the units, zones and formats that a query leaves open.

namespace ballpark::postgres {

// For the planner. The query's other parameters are left with no value.
ParamListInfo typical_constants_for(Query* query);

// Whether a constant in the expression may be one of them, and so not the query's own.
bool has_typical_constant(Node* expr, ParamListInfo constants);

}  // namespace ballpark::postgres

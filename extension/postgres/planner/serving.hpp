#pragma once

#include "rollup/catalog/rollup.hpp"

// Whether a roll-up can stand in for its source just now. It is asked when a query is planned, and again each
// time that the plan runs. It never waits: the query can always read the source instead.

namespace ballpark::postgres {

// Each gives the reason why not, or null. The first locks the roll-up's parts, so that it stays as it is.
const char* try_open_for_serving(Oid view, Rollup& rollup);
const char* obstacle_to_serving(const Rollup& rollup);

}  // namespace ballpark::postgres

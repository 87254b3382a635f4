#pragma once

#include "rollup/catalog/rollup.hpp"

extern "C" {
#include <nodes/pathnodes.h>
}

// The plan node "Custom Scan (Roll-up)". A plan is cached, and runs in any snapshot, so it keeps the scan of
// the source as a second child, and chooses each time that it runs.

namespace ballpark::postgres {

void install_choice_node();

// Both paths give the columns of their relation. `functions` are those that the scan needs the right to run.
Path* make_choice_path(const Rollup& rollup, Path* from_rollup, Path* from_source, List* functions);

// Whether a roll-up can stand in for its source just now. It is asked when a query is planned, and again each
// time that the plan runs. It never waits: the query can always read the source instead.

// Each gives the reason why not, or null. The first locks the roll-up's parts, so that it stays as it is.
const char* try_open_for_serving(Oid view, Rollup& rollup);
const char* obstacle_to_serving(const Rollup& rollup);

}  // namespace ballpark::postgres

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

}  // namespace ballpark::postgres

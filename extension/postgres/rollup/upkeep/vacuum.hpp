#pragma once

#include "rollup/catalog/rollup.hpp"

// Both pass over a table that is locked.

namespace ballpark::postgres {

// So that the planner can tell how many stored groups a reader's filter leaves.
void analyze_keys(const Rollup& rollup);
// It commits as it goes, so only the worker can call it.
void vacuum_table(Oid table);

}  // namespace ballpark::postgres

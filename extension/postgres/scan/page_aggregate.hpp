#pragma once

#include "server/custom_scan.hpp"

// The Page Aggregate node: a partial aggregate that takes batches from the Page Scans below it, and single
// rows from any other member of an Append. When its groups fill the memory that a hash aggregate may use, it
// hands them to the final aggregate and starts again.

namespace ballpark::postgres {

void register_page_aggregate();

// Its path has the input as its one child, and a target of group keys and partial Aggrefs.
extern const CustomPathMethods page_aggregate_path_methods;

// How many groups a hash aggregate keeps in memory, whatever their states grow to.
int most_hashed_groups(int transition_count, int input_width, size_t state_bytes);

}  // namespace ballpark::postgres

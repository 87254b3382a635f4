#pragma once

#include "scan/costs.hpp"

// Some states hold the values that they have seen. The final aggregate copies or merges all of those, which
// can take more time than the page scan saves, and as much memory again.

namespace ballpark::postgres {

// Whether an exact counter, or a top k with very many counters, is expected to hold a large share of `rows`.
bool holds_too_many_values(const PartialGrouping& grouping, double groups, double rows);

// Whether a state holds values that have no fixed length, as that of max(text) does.
bool holds_values_of_any_length(const PartialGrouping& grouping);

}  // namespace ballpark::postgres

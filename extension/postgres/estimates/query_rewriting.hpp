#pragma once

#include "estimates/settings.hpp"
#include "server/trees.hpp"

// Puts estimates in the place of a query's exact aggregates. It works on what QueryRewrite() gives: views
// have been expanded by then, and no function has been inlined.

namespace ballpark::postgres {

// Whether it has an aggregate of a wanted kind, at any level. It reads no catalog, and is cheap.
bool has_exact_aggregate(Query* query, Estimates wanted);

// A copy of the query as it would be planned if the client had sent it, or the query itself if nothing is
// estimated. `used` is told which kinds are.
Query* with_estimates(Query* query, Estimates wanted = estimates_switched_on(), Estimates* used = nullptr);

}  // namespace ballpark::postgres

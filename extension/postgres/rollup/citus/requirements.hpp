#pragma once

#include "rollup/catalog/rollup.hpp"

namespace ballpark::postgres::citus {

// Whether a roll-up of the query's source is a distributed one. Refuses what Citus could not keep right, and
// a cluster that lacks a setting, as an error of `function`. `old` is the roll-up that it replaces, or null.
bool check_distribution(const char* function, RollupName name, const Query& query, const About& about,
                        const Rollup* old);

}  // namespace ballpark::postgres::citus

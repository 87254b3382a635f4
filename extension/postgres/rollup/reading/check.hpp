#pragma once

#include "rollup/catalog/rollup.hpp"

namespace ballpark::postgres {

// How many groups a read in the active snapshot would get wrong, miss or invent, by a count of the source.
// Kept groups are passed over. The caller must have the owner's rights.
int64 count_wrong_groups(const Rollup& rollup);

}  // namespace ballpark::postgres

#pragma once

#include "rollup/catalog/rollup.hpp"

// rollup_keep and rollup_forget. Both run as their caller, need lock_out_refreshes(), and return the number
// of groups that the condition matched.

namespace ballpark::postgres {

int64 keep_groups(const Rollup& rollup, const char* condition);
int64 forget_groups(const Rollup& rollup, const char* condition);

}  // namespace ballpark::postgres

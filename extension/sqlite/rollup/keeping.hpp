#pragma once

#include "rollup.hpp"

// rollup_keep and rollup_forget. Each returns the number of groups that match the condition on their keys.

namespace ballpark::sqlite {

// The roll-up must have just been refreshed.
int64_t keep_groups(sqlite3* db, const Rollup& rollup, std::string_view condition);
int64_t forget_groups(sqlite3* db, const Rollup& rollup, std::string_view condition);

}  // namespace ballpark::sqlite

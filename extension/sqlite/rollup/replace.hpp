#pragma once

#include "rollup.hpp"

// Giving a roll-up new parts and keeping its kept groups.

namespace ballpark::sqlite {

// Leaves the parts of `next` with only the kept groups, and no status. Refuses a change that would lose them.
void carry_kept_groups_over(sqlite3* db, Transaction& transaction, const Rollup& old, const Rollup& next);

// rollup_replace. Refuses a change that would break a view that reads the roll-up.
void replace_rollup(sqlite3* db, Transaction& transaction, const Rollup& old, const Rollup& next, bool waits);

}  // namespace ballpark::sqlite

#pragma once

#include "rollup.hpp"

// rollup_refresh and rollup_rebuild, on a roll-up of the current layout.

namespace ballpark::sqlite {

// Only reads.
bool needs_refresh(sqlite3* db, const Rollup& rollup);

void refresh_rollup(sqlite3* db, Transaction& transaction, const Rollup& rollup);
void rebuild_rollup(sqlite3* db, Transaction& transaction, const Rollup& rollup);

}  // namespace ballpark::sqlite

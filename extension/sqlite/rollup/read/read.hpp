#pragma once

#include "rollup/schema/rollup.hpp"

namespace ballpark::sqlite {

// The function through which views call the extension: see schema/view.hpp.
int register_reading(sqlite3* db);

// rollup_check: how many groups a read of the stored groups and the queue would get wrong, miss or invent.
int64_t count_wrong_groups(Host& host, sqlite3* db, const About& about);

}  // namespace ballpark::sqlite

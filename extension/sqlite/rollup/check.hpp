#pragma once

#include "about.hpp"

namespace ballpark::sqlite {

// rollup_check: how many groups a read of the stored groups and the queue would get wrong, miss or invent.
int64_t count_wrong_groups(Host& host, sqlite3* db, const About& about);

}  // namespace ballpark::sqlite

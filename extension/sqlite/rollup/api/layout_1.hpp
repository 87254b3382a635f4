#pragma once

#include "rollup/schema/about.hpp"

// Release 1.1's roll-ups are plain views and triggers, which go on working. These move one to the current
// layout.

namespace ballpark::sqlite {

// False, with nothing changed, while another statement reads the database: SQLite then drops no table.
bool try_upgrade(sqlite3* db, Transaction& transaction, const About& about);
// The refresh for that case.
void refresh_in_old_layout(sqlite3* db, const About& about);

bool needs_refresh_in_old_layout(sqlite3* db, const About& about);

bool has_insert_trigger(sqlite3* db, const About& about);

}  // namespace ballpark::sqlite

#pragma once

#include "definition.hpp"

// The triggers copy a row's columns and call no function, so a writer need not load the extension.

namespace ballpark::sqlite {

void create_triggers(sqlite3* db, const About& about);
void drop_triggers(sqlite3* db, const About& about);
// False once one has been dropped, or the source has other unique indexes.
bool are_triggers_current(sqlite3* db, const About& about);

}  // namespace ballpark::sqlite

#pragma once

#include "rollup.hpp"

// The triggers copy a row's columns to the queue in plain SQL, so a writer need not load the extension.
//
// The last to be made is the seal, which is on the table `state` and so outlives the source. A trigger that
// stands after it in the schema was dropped and made again, and may have missed writes between. VACUUM and
// dumps keep that order. The seal's own work is to notice a restore into the roll-up's tables.

namespace ballpark::sqlite {

// Drops any that are there first. With no source it makes only the seal.
void write_triggers(sqlite3* db, const Rollup& rollup, bool writers_give_rowids);
void drop_triggers(sqlite3* db, const About& about);

// Why the triggers may have missed a write, or nothing. The source must be countable.
std::optional<std::string> problem_with_triggers(sqlite3* db, const Rollup& rollup, bool writers_give_rowids);

}  // namespace ballpark::sqlite

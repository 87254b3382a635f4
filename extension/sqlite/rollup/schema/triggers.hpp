#pragma once

#include "rollup/schema/rollup.hpp"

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

// REPLACE deletes the rows in its way and fires no trigger for them, so BEFORE triggers look for those rows.
// They must name the table to do so, and a rename under legacy_alter_table leaves that name behind. A table
// with no key is spared the search until a writer is seen to give rowids of its own.

// Whether it has a primary key or a unique index.
bool has_unique_key(sqlite3* db, const Table& table);

// Conditions that hold for each row in the way, and perhaps for others.
std::string collides_with_new_row(sqlite3* db, const Table& table);
std::string collides_with_updated_row(sqlite3* db, const Table& table);

}  // namespace ballpark::sqlite

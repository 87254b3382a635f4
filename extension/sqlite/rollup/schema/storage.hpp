#pragma once

#include "rollup/schema/rollup.hpp"

// Making and removing a roll-up's parts.
//
// Beside its keys and partial aggregates, a row of `stored` has ballpark_kept, and ballpark_lacks: NULL, or a
// digit for each output that is 1 if rollup_replace added the output after the group was kept.

namespace ballpark::sqlite {

// Empty, and with no status yet.
void create_parts(sqlite3* db, Transaction& transaction, const Rollup& rollup);
// Makes the index of the queue, which release 1.2 did not, unless it is there.
void index_removals(sqlite3* db, Transaction& transaction, const About& about);
// Writes the definition, the view and the triggers anew, and leaves the tables.
void write_schema(sqlite3* db, const Rollup& rollup);
// Of either layout, and also what is left of one that was partly dropped by hand.
void drop_parts(sqlite3* db, Transaction& transaction, const About& about);

// Drops the parts and makes those of `next`. `kept_groups` is a SELECT from the old parts, as
// {insert_into_stored} takes it, and `queued_rows` one of rows for the new queue. Either may be empty.
void replace_parts(sqlite3* db, Transaction& transaction, const Rollup& next, const std::string& kept_groups,
                   const std::string& queued_rows = {});

}  // namespace ballpark::sqlite

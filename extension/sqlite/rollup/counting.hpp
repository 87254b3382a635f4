#pragma once

#include "rollup.hpp"

// Changing the stored groups. Each call needs a transaction.

namespace ballpark::sqlite {

bool has_kept_groups(sqlite3* db, const Rollup& rollup);

// Stores the changed groups, and empties the queue.
void store_changes(sqlite3* db, const Rollup& rollup);
// The same for the kept groups alone, or for all of a history's. The rest must then be counted from the
// source.
void store_changes_of_kept_groups(sqlite3* db, const Rollup& rollup);
// Counts all the groups that are not kept. The queue must be empty.
void count_source(sqlite3* db, const Rollup& rollup);

// A queued row whose key is an error, such as malformed JSON, is in no group, and would stop every refresh.
void discard_rows_without_keys(sqlite3* db, const Rollup& rollup);

}  // namespace ballpark::sqlite

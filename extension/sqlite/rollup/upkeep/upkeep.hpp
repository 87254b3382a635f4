#pragma once

#include "rollup/schema/rollup.hpp"

// Changing a roll-up. Each call but needs_refresh() must be inside a Transaction.

namespace ballpark::sqlite {

// Stores the changed groups, and empties the queue.
void store_changes(sqlite3* db, const Rollup& rollup);
// The same for the kept groups alone, or for all of a history's. The rest must then be counted from the
// source.
void store_changes_of_kept_groups(sqlite3* db, const Rollup& rollup);
// Counts all the groups that are not kept. The queue must be empty.
void count_source(sqlite3* db, const Rollup& rollup);

// A queued row whose key is an error, such as malformed JSON, is in no group, and would stop every refresh.
void discard_rows_without_keys(sqlite3* db, const Rollup& rollup);

// Only reads.
bool needs_refresh(sqlite3* db, const Rollup& rollup);

void refresh_rollup(sqlite3* db, Transaction& transaction, const Rollup& rollup);
void rebuild_rollup(sqlite3* db, Transaction& transaction, const Rollup& rollup);

// Leaves the parts of `next` with only the kept groups, and no status. Refuses a change that would lose them.
void carry_kept_groups_over(sqlite3* db, Transaction& transaction, const Rollup& old, const Rollup& next);

// rollup_replace. Refuses a change that would break a view that reads the roll-up.
void replace_rollup(sqlite3* db, Transaction& transaction, const Rollup& old, const Rollup& next, bool waits);

// The roll-up must have just been refreshed.
int64_t keep_groups(sqlite3* db, const Rollup& rollup, std::string_view condition);
int64_t forget_groups(sqlite3* db, const Rollup& rollup, std::string_view condition);

}  // namespace ballpark::sqlite

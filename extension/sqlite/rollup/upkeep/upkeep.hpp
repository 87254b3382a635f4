#pragma once

#include "rollup/schema/rollup.hpp"

// Changing a roll-up. Each call but needs_refresh() must be inside a Transaction.

namespace ballpark::sqlite {

// rollup_refresh, rollup_rebuild, rollup_replace and rollup_forget, which differ for a history.
struct UpkeepMethods {
  void (*refresh)(sqlite3* db, Transaction& transaction, const Rollup& rollup);
  void (*rebuild)(sqlite3* db, Transaction& transaction, const Rollup& rollup);
  void (*replace)(sqlite3* db, Transaction& transaction, const Rollup& old, const Rollup& next, bool wait);
  int64_t (*forget)(sqlite3* db, const Rollup& rollup, std::string_view condition);
};
extern const UpkeepMethods history_upkeep;
const UpkeepMethods& upkeep_of(const About& about);

bool needs_refresh(sqlite3* db, const Rollup& rollup);

// Stores the changed groups, and empties the queue.
void store_changes(sqlite3* db, const Rollup& rollup);
// The same for the kept groups alone. The rest must then be counted from the source.
void store_changes_of_kept_groups(sqlite3* db, const Rollup& rollup);
// Counts all the groups that are not kept. The queue must be empty.
void count_source(sqlite3* db, const Rollup& rollup);

// A queued row whose key is an error, such as malformed JSON, is in no group, and would stop every refresh.
void discard_rows_without_keys(sqlite3* db, const Rollup& rollup);

// Records renames of the source in `about`, and replaces a view that release 1.2 made.
void update_views(sqlite3* db, Transaction& transaction, const Rollup& rollup);
// Makes the views and triggers again for the source as it is now, and the tables too if a column's type has
// changed. Only the kept groups are right afterwards. Returns the roll-up with those types.
Rollup recreate_schema_objects(sqlite3* db, Transaction& transaction, const Rollup& rollup);

// Leaves the parts of `next` with only the kept groups, and no status. Refuses a change that would lose them.
void copy_kept_groups(sqlite3* db, Transaction& transaction, const Rollup& old, const Rollup& next);
// The same, and also refuses a change that would break a view that reads the roll-up.
void replace_definition(sqlite3* db, Transaction& transaction, const Rollup& old, const Rollup& next);

// Each returns the number of groups whose keys match the condition. The first needs a refresh just before it.
int64_t keep_groups(sqlite3* db, const Rollup& rollup, std::string_view condition);
int64_t forget_groups(sqlite3* db, const Rollup& rollup, std::string_view condition);

}  // namespace ballpark::sqlite

#pragma once

#include <set>
#include <unordered_map>

#include "rollup/read/merger.hpp"
#include "rollup/read/schema_cache.hpp"

// What a read needs to know of the queue.

namespace ballpark::sqlite {

// Tells a read which stored groups have rows in the queue. SQLite would not push the reader's WHERE down into
// a subquery that did so. Most reads ask for one value of the first key, such as a tenant or a day, so the
// first few passes over the queue each take only the rows with one value, and the last takes all.
class ChangedRows {
 public:
  enum class Scope { all_groups, kept_groups };

  // Rows of the queue after `last_rowid` are passed over.
  ChangedRows(sqlite3* db, const Rollup& rollup, Scope scope, int64_t last_rowid)
      : db_(db), rollup_(rollup), scope_(scope), last_rowid_(last_rowid) {}

  // Null if the group has no row in the queue. `first_key` may be null if the caller does not have it.
  const QueuedGroup* find(int64_t stored_rowid, sqlite3_value* first_key);

 private:
  // Null for all of the queue.
  void add_groups_with(sqlite3_value* first_key);

  sqlite3* db_;
  const Rollup& rollup_;
  Scope scope_;
  int64_t last_rowid_;
  std::unordered_map<int64_t, QueuedGroup> groups_;  // by stored rowid
  std::set<std::string> first_keys_passed_;          // each as its type and its bytes
  bool is_complete_ = false;
};

// Which rows of the queue a view may show to the reader's filter. The filter could raise an error on the keys
// of a group whose rows have all gone, where the query would not.
class LiveRows {
 public:
  LiveRows(sqlite3* db, const Rollup& rollup) : db_(db), rollup_(rollup) {}

  bool has_removals();
  // Whether the queue also adds rows to groups. rowid_ranges() must then look at each removal.
  bool has_removals_and_additions();

  // A JSON object with a member "a": b for each range a < rowid <= b. The ranges hold all the rows of each
  // group that is not stored yet, and no row of a group that has gone. They end at `last_rowid`.
  std::string rowid_ranges(GroupMerger& merger, int64_t last_rowid);

 private:
  sqlite3* db_;
  const Rollup& rollup_;
  std::optional<bool> has_removals_;
  std::optional<bool> has_both_;
};

// SQLite does not hide a connection's own writes from its open reads. This lets a read detect them.
class QueueWatch {
 public:
  QueueWatch(sqlite3* db, const CheckedRollup& checked);

  // Fails if rows that were in the queue when the read began have been removed. Returns whether it has grown.
  bool has_queue_grown();
  // Runs no SQL unless sqlite3_total_changes() has moved, and so does not notice a rollback.
  void check_if_written() {
    if (sqlite3_total_changes(db_) != changes_seen_) has_queue_grown();
  }
  // Fails if a refresh has stored new groups, which the read then finds neither there nor in the queue.
  void check_no_groups_were_stored();

 private:
  std::vector<Row> last_stored_group() const;

  sqlite3* db_;
  const CheckedRollup& checked_;
  int changes_seen_;
  std::vector<Row> last_stored_group_;
  std::optional<PreparedQuery> token_and_last_rowid_;
};

}  // namespace ballpark::sqlite

#pragma once

#include <set>
#include <unordered_map>

#include "rollup/read/merger.hpp"

namespace ballpark::sqlite {

// Tells a read which stored groups have rows in the queue. SQLite would not pass the reader's filter to a
// subquery that did so. Most reads ask for one value of the first key, such as a tenant or a day, so the
// first few passes over the queue each take only the rows with one value, and the last takes all.
class ChangedRows {
 public:
  enum class Among { all_groups, kept_groups };

  // Rows of the queue after `last_rowid` are passed over.
  ChangedRows(sqlite3* db, const Rollup& rollup, Among among, int64_t last_rowid)
      : db_(db), rollup_(rollup), among_(among), last_rowid_(last_rowid) {}

  // Null if the group has no row in the queue. `first_key` may be null if the caller does not have it.
  const QueuedGroup* find(int64_t stored_rowid, sqlite3_value* first_key);

 private:
  // Null for all of the queue.
  void add_groups_with(sqlite3_value* first_key);

  sqlite3* db_;
  const Rollup& rollup_;
  Among among_;
  int64_t last_rowid_;
  std::unordered_map<int64_t, QueuedGroup> groups_;  // by stored rowid
  std::set<std::string> first_keys_passed_;          // each as its type and its bytes
  bool is_complete_ = false;
};

}  // namespace ballpark::sqlite

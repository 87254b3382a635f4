#pragma once

#include <set>
#include <unordered_set>

#include "group_sql.hpp"

namespace ballpark::sqlite {

// Tells a read which stored groups have rows in the queue. SQLite would not pass the reader's filter to a
// subquery that did so. Most reads ask for one value of the first key, such as a tenant or a day, so the
// first few passes over the queue each take only the rows with one value, and the last takes all.
class ChangedRows {
 public:
  ChangedRows(sqlite3* db, const Rollup& rollup) : db_(db), rollup_(rollup) {}

  bool contains(int64_t stored_rowid, sqlite3_value* first_key);

 private:
  // Null for all of the queue.
  void add_groups_with(sqlite3_value* first_key);

  sqlite3* db_;
  const Rollup& rollup_;
  std::unordered_set<int64_t> stored_rowids_;
  std::set<std::string> first_keys_passed_;  // each as its type and its bytes
  bool is_complete_ = false;
};

}  // namespace ballpark::sqlite

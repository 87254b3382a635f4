#pragma once

#include "rollup/read/merger.hpp"

namespace ballpark::sqlite {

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

}  // namespace ballpark::sqlite

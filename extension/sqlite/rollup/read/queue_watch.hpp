#pragma once

#include "rollup/read/schema_cache.hpp"

namespace ballpark::sqlite {

// SQLite does not hide a connection's own writes from its open reads. This tells a read of them.
class QueueWatch {
 public:
  QueueWatch(sqlite3* db, const CheckedRollup& checked);

  // Fails if rows that were queued when the read began have gone. Returns whether others have come.
  bool look();
  // Free while the connection changes no row, but blind to a rollback.
  void look_if_written() {
    if (sqlite3_total_changes(db_) != changes_seen_) look();
  }
  // Fails if a refresh has stored new groups, which the read then finds neither there nor in the queue.
  void check_no_group_was_missed();

 private:
  std::vector<Row> last_stored_group() const;

  sqlite3* db_;
  const CheckedRollup& checked_;
  int changes_seen_;
  std::vector<Row> last_stored_group_;
  std::optional<PreparedQuery> token_and_last_rowid_;
};

}  // namespace ballpark::sqlite

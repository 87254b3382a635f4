#include "rollup/read/queue_watch.hpp"

#include "rollup/schema/group_sql.hpp"

namespace ballpark::sqlite {

using namespace rollup;

QueueWatch::QueueWatch(sqlite3* db, const CheckedRollup& checked)
    : db_(db), checked_(checked), changes_seen_(sqlite3_total_changes(db)) {
  if (checked.last_queued_rowid != 0) last_stored_group_ = last_stored_group();
}

std::vector<Row> QueueWatch::last_stored_group() const {
  const Rollup& rollup = *checked_.rollup;
  return run(
      db_, rollup_sql(rollup, "SELECT {stored_rowid}, {key_columns} FROM {stored} ORDER BY 1 DESC LIMIT 1"));
}

void QueueWatch::check_no_group_was_missed() {
  if (sqlite3_total_changes(db_) != changes_seen_ && last_stored_group() != last_stored_group_) look();
}

bool QueueWatch::look() {
  // A read that began with an empty queue takes each stored group whole, and merges nothing.
  if (checked_.last_queued_rowid == 0) return false;
  const Rollup& rollup = *checked_.rollup;
  if (!token_and_last_rowid_) {
    token_and_last_rowid_.emplace(
        db_, rollup_sql(rollup, "SELECT (SELECT max(token) FROM {state}), max({queue_rowid}) FROM {queue}"));
  }
  const OwnedValues now = token_and_last_rowid_->only_row();
  const int64_t last_rowid = sqlite3_value_int64(now[1].get());
  if (read_text(now[0].get()).value_or("") != checked_.token || last_rowid < checked_.last_queued_rowid) {
    fail(Fault::bad_value, rollup.about.name,
         " was refreshed, or its queue rolled back, in the middle of this read; fetch all rows first");
  }
  changes_seen_ = sqlite3_total_changes(db_);
  return last_rowid > checked_.last_queued_rowid;
}

}  // namespace ballpark::sqlite

#include "rollup/read/queue.hpp"

#include <algorithm>
#include <bit>

#include "rollup/schema/group_sql.hpp"

namespace ballpark::sqlite {
namespace {

constexpr size_t most_first_keys = 2;

std::string type_and_bytes(sqlite3_value* value) {
  const int type = sqlite3_value_type(value);
  std::string text(1, static_cast<char>(type));
  if (type == SQLITE_INTEGER) return text.append(std::to_string(sqlite3_value_int64(value)));
  if (type == SQLITE_FLOAT)
    return text.append(std::to_string(std::bit_cast<uint64_t>(sqlite3_value_double(value))));
  return text.append((type == SQLITE_TEXT ? read_text(value) : read_sketch(value)).value_or(""));
}

bool queue_has_row_where(sqlite3* db, const Rollup& rollup, std::string_view condition) {
  return has_rows(db, rollup_sql(rollup, "SELECT 1 FROM {queue} WHERE ").append(condition));
}

std::string range_after(int64_t rowid, int64_t last) {
  return fill(R"("{rowid}":{last})", {{"rowid", std::to_string(rowid)}, {"last", std::to_string(last)}});
}

// Only a group that has lost as many rows as it had can have gone, and most often there is none.
std::vector<int64_t> rowids_of_emptied_groups(sqlite3* db, const Rollup& rollup, GroupMerger& merger) {
  const Definition& definition = rollup.definition;
  const std::string maybe_emptied = rollup_sql(
      rollup, R"((SELECT {key_aliases} FROM (SELECT {aliased_keys}, count(*) AS ballpark_lost FROM {queue}
                                 WHERE {is_removal} AND ({condition}) GROUP BY {key_numbers}) AS ballpark_losses
          WHERE NOT EXISTS (SELECT 1 FROM {stored} AS ballpark_stored
                            WHERE {is_same} AND (ballpark_kept OR ballpark_stored.{row_count} > ballpark_lost))))",
      {{"is_same", is_stored_group_of(definition, "ballpark_losses")}});
  if (!has_rows(db, "SELECT 1 FROM " + maybe_emptied)) return {};

  std::vector<int64_t> rowids;
  PreparedQuery groups(db, QueuedGroup::select(rollup, may_be_among(definition, maybe_emptied)));
  PreparedQuery members(db, "SELECT value FROM temp.json_each(?)");
  for (OwnedValues row = groups.next_row(); !row.empty(); row = groups.next_row()) {
    const QueuedGroup group(std::move(row));
    if (!merger.is_gone(group)) continue;
    members.bind(1, group.changes().queued_rowids);
    for (OwnedValues member = members.next_row(); !member.empty(); member = members.next_row()) {
      rowids.push_back(sqlite3_value_int64(member[0].get()));
    }
  }
  std::ranges::sort(rowids);
  return rowids;
}

}  // namespace

void ChangedRows::add_groups_with(sqlite3_value* first_key) {
  const Definition& definition = rollup_.definition;
  std::string among = for_key(definition, 0, first_key == nullptr ? "1" : "{expression} IS ?");
  // The unary + disables the rowid search, so that this term is tested only on rows that pass the one before.
  among += rollup_sql(rollup_, " AND +{queue_rowid} <= {last}", {{"last", std::to_string(last_rowid_)}});
  if (scope_ == Scope::kept_groups) {
    const std::string kept = rollup_sql(rollup_, "(SELECT {keys} FROM {stored} WHERE ballpark_kept)",
                                        {{"keys", each_key(definition, "{column} AS {alias}")}});
    among += rollup_sql(
        rollup_, " AND {change} = {inserted} AND {may_be_kept}",
        {{"inserted", std::to_string(change::inserted)}, {"may_be_kept", may_be_among(definition, kept)}});
  }
  PreparedQuery query(db_, QueuedGroup::select(rollup_, among));
  if (first_key != nullptr) query.bind(1, first_key);
  for (OwnedValues row = query.next_row(); !row.empty(); row = query.next_row()) {
    QueuedGroup group(std::move(row));
    sqlite3_value* const rowid = group.changes().stored_rowid;
    if (!is_null(rowid)) groups_.try_emplace(sqlite3_value_int64(rowid), std::move(group));
  }
}

const QueuedGroup* ChangedRows::find(int64_t stored_rowid, sqlite3_value* first_key) {
  if (!is_complete_ && !groups_.contains(stored_rowid) &&
      (first_key == nullptr || first_keys_passed_.insert(type_and_bytes(first_key)).second)) {
    is_complete_ =
        first_key == nullptr || first_keys_passed_.size() > most_first_keys || scope_ == Scope::kept_groups;
    add_groups_with(is_complete_ ? nullptr : first_key);
  }
  const auto found = groups_.find(stored_rowid);
  return found == groups_.end() ? nullptr : &found->second;
}

bool LiveRows::has_removals() {
  if (!has_removals_) has_removals_ = queue_has_row_where(db_, rollup_, is_removal);
  return *has_removals_;
}

bool LiveRows::has_removals_and_additions() {
  if (!has_both_) has_both_ = has_removals() && queue_has_row_where(db_, rollup_, is_addition);
  return *has_both_;
}

std::string LiveRows::rowid_ranges(GroupMerger& merger, int64_t last_rowid) {
  if (!has_removals_and_additions()) return has_removals() ? "{}" : '{' + range_after(0, last_rowid) + '}';
  std::string ranges = "{";
  int64_t last_gone = 0;
  for (const int64_t gone : rowids_of_emptied_groups(db_, rollup_, merger)) {
    if (gone > 0 && gone - 1 > last_gone) ranges.append(range_after(last_gone, gone - 1)).append(",");
    last_gone = gone;
  }
  return ranges.append(range_after(last_gone, last_rowid)).append("}");
}

QueueWatch::QueueWatch(sqlite3* db, const CheckedRollup& checked)
    : db_(db), checked_(checked), changes_seen_(sqlite3_total_changes(db)) {
  if (checked.last_queued_rowid != 0) last_stored_group_ = last_stored_group();
}

std::vector<Row> QueueWatch::last_stored_group() const {
  const Rollup& rollup = *checked_.rollup;
  return run(
      db_, rollup_sql(rollup, "SELECT {stored_rowid}, {key_columns} FROM {stored} ORDER BY 1 DESC LIMIT 1"));
}

void QueueWatch::check_no_groups_were_stored() {
  if (sqlite3_total_changes(db_) != changes_seen_ && last_stored_group() != last_stored_group_)
    has_queue_grown();
}

bool QueueWatch::has_queue_grown() {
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

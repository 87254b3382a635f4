#include "rollup/read/live_rows.hpp"

#include <algorithm>

namespace ballpark::sqlite {
namespace {

using namespace rollup;

bool queue_has_row_where(sqlite3* db, const Rollup& rollup, std::string_view condition) {
  return has_rows(db, rollup_sql(rollup, "SELECT 1 FROM {queue} WHERE ").append(condition));
}

std::string range_after(int64_t rowid, int64_t last) {
  return fill(R"("{rowid}":{last})", {{"rowid", std::to_string(rowid)}, {"last", std::to_string(last)}});
}

// Only a group that has lost as many rows as it had can have gone, and most often there is none.
std::vector<int64_t> rowids_of_gone_groups(sqlite3* db, const Rollup& rollup, GroupMerger& merger) {
  const Definition& definition = rollup.definition;
  const std::string drained = rollup_sql(
      rollup, R"((SELECT {key_aliases} FROM (SELECT {aliased_keys}, count(*) AS ballpark_lost FROM {queue}
                                 WHERE {is_removal} AND ({condition}) GROUP BY {key_numbers}) AS ballpark_losses
          WHERE NOT EXISTS (SELECT 1 FROM {stored} AS ballpark_stored
                            WHERE {is_same} AND (ballpark_kept OR ballpark_stored.{row_count} > ballpark_lost))))",
      {{"is_same", is_stored_group_of(definition, "ballpark_losses")}});
  if (!has_rows(db, "SELECT 1 FROM " + drained)) return {};

  std::vector<int64_t> rowids;
  PreparedQuery groups(db, QueuedGroup::select(rollup, may_be_among(definition, drained)));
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
  for (const int64_t gone : rowids_of_gone_groups(db_, rollup_, merger)) {
    if (gone > 0 && gone - 1 > last_gone) ranges.append(range_after(last_gone, gone - 1)).append(",");
    last_gone = gone;
  }
  return ranges.append(range_after(last_gone, last_rowid)).append("}");
}

}  // namespace ballpark::sqlite

#include "rollup/read/changed_rows.hpp"

#include <bit>

namespace ballpark::sqlite {
namespace {

using namespace rollup;

constexpr size_t most_first_keys = 2;

std::string type_and_bytes(sqlite3_value* value) {
  const int type = sqlite3_value_type(value);
  std::string text(1, static_cast<char>(type));
  if (type == SQLITE_INTEGER) return text.append(std::to_string(sqlite3_value_int64(value)));
  if (type == SQLITE_FLOAT)
    return text.append(std::to_string(std::bit_cast<uint64_t>(sqlite3_value_double(value))));
  return text.append((type == SQLITE_TEXT ? read_text(value) : read_sketch(value)).value_or(""));
}

}  // namespace

void ChangedRows::add_groups_with(sqlite3_value* first_key) {
  const Definition& definition = rollup_.definition;
  std::string among = for_key(definition, 0, first_key == nullptr ? "1" : "{expression} IS ?");
  // With the +, only the rows that pass the rest are compared.
  among += rollup_sql(rollup_, " AND +{queue_rowid} <= {last}", {{"last", std::to_string(last_rowid_)}});
  if (among_ == Among::kept_groups) {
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
    if (sqlite3_value_type(rowid) != SQLITE_NULL)
      groups_.try_emplace(sqlite3_value_int64(rowid), std::move(group));
  }
}

const QueuedGroup* ChangedRows::find(int64_t stored_rowid, sqlite3_value* first_key) {
  if (!is_complete_ && !groups_.contains(stored_rowid) &&
      (first_key == nullptr || first_keys_passed_.insert(type_and_bytes(first_key)).second)) {
    is_complete_ =
        first_key == nullptr || first_keys_passed_.size() > most_first_keys || among_ == Among::kept_groups;
    add_groups_with(is_complete_ ? nullptr : first_key);
  }
  const auto found = groups_.find(stored_rowid);
  return found == groups_.end() ? nullptr : &found->second;
}

}  // namespace ballpark::sqlite

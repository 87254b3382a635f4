#include "changed_rows.hpp"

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
  PreparedQuery query(
      db_, fill(R"(SELECT ballpark_stored.{rowid}
      FROM (SELECT DISTINCT {keys} FROM {queue} WHERE ({condition}) AND {has_first_key}) AS ballpark_changed
      CROSS JOIN {stored} AS ballpark_stored ON {is_same})",
                {{"rowid", stored_rowid(definition)},
                 {"keys", each_key(definition, "{expression} AS {alias}")},
                 {"queue", rollup_.about.part(parts::pending)},
                 {"condition", definition.condition},
                 {"has_first_key", for_key(definition, 0, first_key == nullptr ? "1" : "{expression} IS ?")},
                 {"stored", rollup_.about.part(parts::stored)},
                 {"is_same", is_stored_group_of(definition, "ballpark_changed")}}));
  if (first_key != nullptr) query.bind(1, first_key);
  for (OwnedValues row = query.next_row(); !row.empty(); row = query.next_row()) {
    stored_rowids_.insert(sqlite3_value_int64(row[0].get()));
  }
}

bool ChangedRows::contains(int64_t stored_rowid, sqlite3_value* first_key) {
  if (!is_complete_ && first_keys_passed_.insert(type_and_bytes(first_key)).second) {
    is_complete_ = first_keys_passed_.size() > most_first_keys;
    add_groups_with(is_complete_ ? nullptr : first_key);
  }
  return stored_rowids_.contains(stored_rowid);
}

}  // namespace ballpark::sqlite

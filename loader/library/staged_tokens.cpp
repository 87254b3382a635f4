#include "library/staged_tokens.hpp"

#include <fmt/core.h>

namespace ballpark {

StagedTokens::StagedTokens(Database& database, const UnitTable& unit)
    : database_(database), unit_(unit), staged_{unit.unit, "ballpark_staged", "token"} {
  database_.query("CREATE TEMPORARY TABLE ballpark_staged (book_id integer, position integer, token text)");
  database_.query("CREATE TEMPORARY TABLE ballpark_outdated (book_id integer, unit text)");
}

void StagedTokens::remove_later(std::span<const int64_t> ids, const UnitTable& unit) {
  std::vector<Row> rows;
  rows.reserve(ids.size());
  for (const int64_t id : ids) rows.push_back({id, unit.unit});
  database_.insert("ballpark_outdated", {"book_id", "unit"}, rows);
}

void StagedTokens::finish() {
  database_.query("ANALYZE ballpark_outdated");
  for (const UnitTable& unit : unit_tables()) {
    const std::string outdated =
        fmt::format("SELECT book_id FROM ballpark_outdated WHERE unit = '{}'", unit.unit);
    if (database_.query(outdated + " LIMIT 1").empty()) continue;
    database_.query(fmt::format("DELETE FROM {} WHERE book_id IN ({})", unit.table, outdated));
  }
  database_.query(fmt::format("INSERT INTO {} (book_id, position, {}) SELECT * FROM ballpark_staged",
                              unit_.table, unit_.column));
  database_.query("DROP TABLE ballpark_staged");
  database_.query("DROP TABLE ballpark_outdated");
}

}  // namespace ballpark

#include "library/staged_tokens.hpp"

#include <fmt/core.h>

namespace ballpark {
namespace {

// The temporary table of the books whose rows in `unit` are out of date.
std::string outdated_in(const UnitTable& unit) { return fmt::format("ballpark_outdated_{}", unit.table); }

}  // namespace

StagedTokens::StagedTokens(Database& database, const UnitTable& unit)
    : database_(database), unit_(unit), staged_{unit.unit, "ballpark_staged", "token"} {
  database_.query("CREATE TEMPORARY TABLE ballpark_staged (book_id integer, position integer, token text)");
  for (const UnitTable& each : unit_tables()) {
    database_.query(
        fmt::format("CREATE TEMPORARY TABLE {} (book_id integer PRIMARY KEY)", outdated_in(each)));
  }
}

void StagedTokens::remove_later(std::span<const int64_t> ids, const UnitTable& unit) {
  const Row values(ids.begin(), ids.end());
  database_.insert(outdated_in(unit), {"book_id"}, column_of(values));
}

void StagedTokens::finish() {
  for (const UnitTable& unit : unit_tables()) {
    const std::string outdated = outdated_in(unit);
    if (!database_.query(fmt::format("SELECT 1 FROM {} LIMIT 1", outdated)).empty()) {
      database_.query("ANALYZE " + outdated);
      database_.query(
          fmt::format("DELETE FROM {} WHERE book_id IN (SELECT book_id FROM {})", unit.table, outdated));
    }
    database_.query("DROP TABLE " + outdated);
  }
  database_.query(fmt::format("INSERT INTO {} (book_id, position, {}) SELECT * FROM ballpark_staged",
                              unit_.table, unit_.column));
  database_.query("DROP TABLE ballpark_staged");
}

}  // namespace ballpark

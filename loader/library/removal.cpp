#include "library/removal.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "library/schema.hpp"
#include "output/joined.hpp"

namespace ballpark {

std::string among_books(const std::vector<int64_t>& ids) {
  // For most rows of a scan, the range is the quicker test.
  const auto [least, greatest] = std::ranges::minmax(ids);
  return fmt::format("book_id BETWEEN {} AND {} AND book_id IN ({})", least, greatest, joined(ids));
}

void remove_sketches(Database& database, const std::vector<int64_t>& ids, const UnitTable& unit) {
  if (ids.empty()) return;
  database.query("DELETE FROM book_sketches WHERE unit = $1 AND " + among_books(ids), {unit.unit});
}

void remove_unit(Database& database, const std::vector<int64_t>& ids, const UnitTable& unit) {
  if (ids.empty()) return;
  database.query(fmt::format("DELETE FROM {} WHERE {}", unit.table, among_books(ids)));
  remove_sketches(database, ids, unit);
}

void remove_books(Database& database, const std::vector<int64_t>& ids, std::span<const UnitTable> units) {
  if (ids.empty()) return;
  for (const UnitTable& unit : units) remove_unit(database, ids, unit);
  // Only a load brings an older database up to date.
  std::vector<std::string> tables;
  if (has_fields(database)) tables = {"book_fields", "ballpark_field_origins"};
  if (!database.columns_of("ballpark_origins").empty()) tables.emplace_back("ballpark_origins");
  tables.emplace_back("books");
  const std::string chosen = among_books(ids);
  for (const std::string& table : tables) {
    database.query(
        fmt::format("DELETE FROM {0} WHERE {1}"
                    " AND NOT EXISTS (SELECT 1 FROM book_sketches WHERE book_sketches.book_id = {0}.book_id)",
                    table, chosen));
  }
}

size_t remove_leftovers(Database& database) {
  std::vector<int64_t> ids;
  for (const Row& row : database.query(
           "SELECT DISTINCT book_id FROM book_sketches"
           " WHERE NOT EXISTS (SELECT 1 FROM books WHERE books.book_id = book_sketches.book_id)")) {
    ids.push_back(row[0].integer());
  }
  remove_books(database, ids);
  return ids.size();
}

}  // namespace ballpark

#include "library/removal.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "output/joined.hpp"

namespace ballpark {

void remove_unit(Database& database, const std::vector<int64_t>& ids, const UnitTable& unit) {
  if (ids.empty()) return;
  // For most rows of a scan, the range is the quicker test.
  const auto [least, greatest] = std::ranges::minmax(ids);
  const std::string chosen =
      fmt::format("book_id BETWEEN {} AND {} AND book_id IN ({})", least, greatest, joined(ids));
  database.query(fmt::format("DELETE FROM {} WHERE {}", unit.table, chosen));
  database.query(fmt::format("DELETE FROM book_sketches WHERE unit = $1 AND {}", chosen), {unit.unit});
}

void remove_books(Database& database, const std::vector<int64_t>& ids, std::span<const UnitTable> units) {
  if (ids.empty()) return;
  for (const UnitTable& unit : units) remove_unit(database, ids, unit);
  database.query(
      fmt::format("DELETE FROM books WHERE book_id IN ({})"
                  " AND NOT EXISTS (SELECT 1 FROM book_sketches WHERE book_sketches.book_id = books.book_id)",
                  joined(ids)));
  // Only a load brings an older database up to date.
  if (database.columns_of("ballpark_origins").empty()) return;
  database.query(
      fmt::format("DELETE FROM ballpark_origins WHERE book_id IN ({})"
                  " AND NOT EXISTS (SELECT 1 FROM books WHERE books.book_id = ballpark_origins.book_id)",
                  joined(ids)));
}

size_t remove_leftovers(Database& database) {
  std::vector<int64_t> ids;
  for (const Row& row :
       database.query("SELECT book_id FROM book_sketches EXCEPT SELECT book_id FROM books")) {
    ids.push_back(row[0].integer());
  }
  remove_books(database, ids);
  return ids.size();
}

}  // namespace ballpark

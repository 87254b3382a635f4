#include "database/sqlite/unique_constraint.hpp"

#include <fmt/core.h>

namespace ballpark {

// A copy of the table would have to take the place of the old under users' views, triggers, foreign keys and
// roll-ups. But a unique index is stored as any other is, so only the text of the schema need change, which
// SQLite's page on ALTER TABLE allows for such a case.
void drop_sqlite_unique(Database& database, const std::string& table, const std::string& column,
                        const std::string& index) {
  const Value automatic = database.value(
      "SELECT name FROM pragma_index_list($1) AS list WHERE origin = 'u'"
      " AND (SELECT group_concat(name) FROM pragma_index_info(list.name)) = $2",
      {table, column});
  if (automatic.is_null()) return;
  const Value referrer = database.value(
      "SELECT tables.name FROM sqlite_master AS tables, pragma_foreign_key_list(tables.name)"
      " WHERE type = 'table' AND lower(\"table\") = $1 AND lower(\"to\") = $2",
      {table, column});
  if (!referrer.is_null()) {
    throw DatabaseError(fmt::format("a foreign key of the table '{}' depends on it", referrer.text()));
  }

  constexpr std::string_view keyword = " UNIQUE";
  std::string sql =
      database.value("SELECT sql FROM sqlite_master WHERE type = 'table' AND name = $1", {table}).text();
  const size_t start = sql.find(' ' + column + ' ');
  const size_t at = sql.find(keyword, start);
  // Automatic indexes are known by their numbers, so only the last can go.
  const Value count =
      database.value("SELECT count(*) FROM pragma_index_list($1) WHERE origin <> 'c'", {table});
  if (at == std::string::npos || at > sql.find(',', start) ||
      automatic.text() != fmt::format("sqlite_autoindex_{}_{}", table, count.integer())) {
    throw DatabaseError(
        fmt::format("the table '{}' has been rebuilt, so you must drop the constraint yourself", table));
  }

  const int64_t version = database.value("PRAGMA schema_version").integer();
  database.query("PRAGMA writable_schema = ON");
  database.query("UPDATE sqlite_master SET sql = $1 WHERE type = 'table' AND name = $2",
                 {sql.erase(at, keyword.size()), table});
  database.query("UPDATE sqlite_master SET name = $1, sql = $2 WHERE type = 'index' AND name = $3",
                 {index, fmt::format("CREATE INDEX {} ON {} ({})", index, table, column), automatic});
  database.query(fmt::format("PRAGMA schema_version = {}", version + 1));
  database.query("PRAGMA writable_schema = RESET");
  const std::string verdict = database.value(fmt::format("PRAGMA integrity_check({})", table)).text();
  if (verdict != "ok") throw DatabaseError(fmt::format("the table '{}' is damaged: {}", table, verdict));
}

}  // namespace ballpark

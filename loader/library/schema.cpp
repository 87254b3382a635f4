#include "library/schema.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "library/sql_files.hpp"

namespace ballpark {
namespace {

constexpr std::string_view schema_version = "1";

struct TableShape {
  std::string name;
  std::vector<std::string> columns;
};

std::vector<TableShape> table_shapes() {
  std::vector<TableShape> shapes{
      {"books",
       {"book_id", "path", "title", "author", "language", "encoding", "content_hash", "bytes",
        "given_encoding", "keeps_boilerplate"}},
      {"book_sketches", {"book_id", "unit", "token_count", "distinct_sketch", "topk_sketch"}}};
  for (const UnitTable& unit : unit_tables()) {
    shapes.push_back({unit.table, {"book_id", "position", unit.column}});
  }
  return shapes;
}

// Users may add columns of their own.
bool has_shape(Database& database, const TableShape& shape) {
  const std::vector<std::string> found = database.columns_of(shape.name);
  return std::ranges::all_of(
      shape.columns, [&](const std::string& column) { return std::ranges::count(found, column) == 1; });
}

void require_free_names(Database& database) {
  for (const TableShape& shape : table_shapes()) {
    if (database.columns_of(shape.name).empty()) continue;
    throw DatabaseError(fmt::format(
        "the database already has a table '{}' that ballpark did not make, and will not touch; load into "
        "another {}",
        shape.name,
        database.engine() == Engine::sqlite
            ? "file"
            : "database, or into another schema by adding options=-csearch_path%3DSCHEMA to the URI"));
  }
}

}  // namespace

bool has_schema(Database& database) {
  if (database.columns_of("ballpark_settings").empty()) return false;
  const Value version = read_setting(database, "schema_version");
  if (version.is_null() || version.text() != schema_version) {
    throw DatabaseError(
        fmt::format("the database has schema version {}, and this ballpark knows only version {}",
                    version.is_null() ? "unknown" : version.text(), schema_version));
  }
  for (const TableShape& shape : table_shapes()) {
    if (!has_shape(database, shape)) {
      throw DatabaseError(fmt::format(
          "the table '{}' is missing, or is not the one that ballpark made; load into another database",
          shape.name));
    }
  }
  return true;
}

void ensure_schema(Database& database) {
  Transaction transaction(database, Access::write);
  const bool is_new = !has_schema(database);
  if (!is_new && !database.columns_of("ballpark_editions").empty() &&
      !database.columns_of("ballpark_origins").empty())
    return;
  if (is_new) require_free_names(database);
  for (const std::string& statement : statements_of(schema_sql)) {
    if (is_new || statement.find("IF NOT EXISTS") != std::string::npos) database.query(statement);
  }
  transaction.commit();
}

std::optional<std::string> recorded_token_options(Database& database, Unit unit) {
  const Value recorded = read_setting(database, table_of(unit).table);
  if (recorded.is_null() ||
      database.query("SELECT 1 FROM book_sketches WHERE unit = $1 LIMIT 1", {name_of(unit)}).empty()) {
    return std::nullopt;
  }
  return recorded.text();
}

Value read_setting(Database& database, const std::string& name) {
  return database.value("SELECT value FROM ballpark_settings WHERE name = $1", {name});
}

void write_setting(Database& database, const std::string& name, const std::string& value) {
  database.query(
      "INSERT INTO ballpark_settings (name, value) VALUES ($1, $2)"
      " ON CONFLICT (name) DO UPDATE SET value = excluded.value",
      {name, value});
}

}  // namespace ballpark

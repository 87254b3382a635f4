#include "library/schema.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "library/sql_files.hpp"

namespace ballpark {
namespace {

// The second may hold books with the same content, which releases before 1.3 would take for a fault.
constexpr std::string_view usual_version = "1";
constexpr std::string_view version_with_duplicates = "2";

struct TableShape {
  std::string name;
  std::vector<std::string> columns;
};

std::vector<TableShape> table_shapes() {
  std::vector<TableShape> shapes{
      {"books", book_columns()},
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

void require_free_name(Database& database, const std::string& table) {
  if (database.columns_of(table).empty()) return;
  throw DatabaseError(fmt::format(
      "the database already has a table '{}' that ballpark did not make, and will not touch; load into "
      "another {}",
      table,
      database.engine() == Engine::sqlite
          ? "file"
          : "database, or into another schema by adding options=-csearch_path%3DSCHEMA to the URI"));
}

// Runs the statements of the schema that hold these words.
void create_from_schema(Database& database, std::string_view words) {
  for (const std::string& statement : statements_of(schema_sql)) {
    if (statement.find(words) != std::string::npos) database.query(statement);
  }
}

bool may_add_fields(Database& database) {
  if (!database.columns_of("book_fields").empty()) return false;
  return database.engine() == Engine::sqlite ||
         database.value(
                     "SELECT pg_has_role(relowner, 'USAGE') AND has_schema_privilege(relnamespace, 'CREATE')"
                     " FROM pg_class WHERE oid = 'books'::regclass")
                 .integer() != 0;
}

void add_fields(Database& database) {
  require_free_name(database, "book_fields");
  create_from_schema(database, "CREATE TABLE book_fields");
  create_from_schema(database, "CREATE TABLE ballpark_field_origins");
  if (database.engine() == Engine::sqlite) return;
  // Otherwise the roles that could load and remove books no longer could.
  for (const Row& grant : database.query(
           "SELECT privilege_type, CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END"
           " FROM pg_class, aclexplode(coalesce(relacl, acldefault('r', relowner)))"
           " WHERE oid = 'books'::regclass AND privilege_type IN ('SELECT', 'INSERT', 'UPDATE', 'DELETE')")) {
    database.query(fmt::format("GRANT {} ON book_fields, ballpark_field_origins TO {}", grant[0].text(),
                               grant[1].text()));
  }
}

void allow_duplicates(Database& database) {
  if (read_setting(database, "schema_version").text() == version_with_duplicates) return;
  try {
    database.drop_unique("books", "content_hash", "ballpark_books_by_content");
  } catch (const DatabaseError& error) {
    throw DatabaseError(
        fmt::format("--keep-duplicates must drop the UNIQUE constraint of books.content_hash, and cannot: {}",
                    error.what()));
  }
  write_setting(database, "schema_version", std::string(version_with_duplicates));
}

// PostgreSQL takes a table that was empty when last analysed to be empty still, and reads it whole for each
// row of a join.
void analyse_tables_taken_for_empty(Database& database) {
  for (const Row& table :
       database.query("SELECT oid::regclass::text FROM pg_class WHERE reltuples = 0 AND relpages > 0"
                      " AND oid = ANY ('{books, ballpark_origins, book_sketches}'::regclass[])"
                      " AND pg_has_role(relowner, 'USAGE')")) {
    database.query("ANALYZE (SKIP_LOCKED) " + table[0].text());
  }
}

}  // namespace

const Columns& book_columns() {
  static const Columns columns{"book_id",      "title", "author",         "language",          "encoding",
                               "content_hash", "bytes", "given_encoding", "keeps_boilerplate", "path"};
  return columns;
}

bool has_fields(Database& database) { return !database.columns_of("ballpark_field_origins").empty(); }

bool has_schema(Database& database) {
  if (database.columns_of("ballpark_settings").empty()) return false;
  const Value version = read_setting(database, "schema_version");
  if (version.is_null() || (version.text() != usual_version && version.text() != version_with_duplicates)) {
    throw DatabaseError(
        fmt::format("the database has schema version {}, and this ballpark knows only versions {} and {}",
                    version.is_null() ? "unknown" : version.text(), usual_version, version_with_duplicates));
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

void ensure_schema(Database& database, SchemaNeeds needs) {
  Transaction transaction(database, Access::write);
  if (!has_schema(database)) {
    for (const TableShape& shape : table_shapes()) require_free_name(database, shape.name);
    require_free_name(database, "book_fields");
    create_from_schema(database, "");
  } else if (database.columns_of("ballpark_editions").empty() ||
             database.columns_of("ballpark_origins").empty()) {
    create_from_schema(database, "IF NOT EXISTS");
  }
  if (!has_fields(database) && (needs.fields || may_add_fields(database))) add_fields(database);
  if (needs.duplicates) allow_duplicates(database);
  if (database.engine() == Engine::postgres) analyse_tables_taken_for_empty(database);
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

#pragma once

#include <optional>

#include "rollup/database/connection.hpp"
#include "rollup/database/tokens.hpp"

// What the schema says of a table.

namespace ballpark::sqlite {

// What decides how a value is stored and compared.
struct ColumnType {
  std::string affinity = "BLOB";
  std::string collation = "BINARY";

  bool operator==(const ColumnType&) const = default;
};

struct Column {
  std::string name;
  ColumnType type = {};
  bool is_in_primary_key = false;
  std::string default_for_null = {};  // what REPLACE puts in place of a NULL, if anything
  std::string generated_as = {};      // the expression of a generated column
};
using Columns = std::vector<Column>;

struct Table {
  std::string schema;
  std::string name;
  Columns columns;
  bool has_rowid;
};

struct SchemaEntry {
  std::string schema;
  std::string name;
  std::string type;  // table, virtual table or view
  std::string sql;
};

// The open databases, in the order in which SQLite looks for a name.
std::vector<std::string> schema_names(sqlite3* db);
// The quoted name of the table that holds its schema.
std::string catalog_of(std::string_view schema);
// With no schema, looks through them all.
std::optional<SchemaEntry> find_entry(sqlite3* db, std::string_view schema, std::string_view name);

// These two refuse anything but a plain table.
SchemaEntry find_table(sqlite3* db, std::string_view schema, std::string_view name);
Table read_table(sqlite3* db, std::string_view schema, std::string_view name);

// Null if there is none of that name.
const Column* find_column(const Columns& columns, std::string_view name);
// One of the rowid's three names that no column has taken.
std::string_view name_of_rowid(const Columns& columns);
std::string affinity_of(std::string_view declared_type);
// As CREATE TABLE takes it.
std::string declaration_of(const Column& column);

}  // namespace ballpark::sqlite

#pragma once

#include <optional>

#include "rollup/database/connection.hpp"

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
// Rows of its table sqlite_schema, oldest first. `where` may have parameters, for `values`.
std::vector<Row> read_schema(sqlite3* db, std::string_view schema, std::string_view columns,
                             std::string_view where, std::initializer_list<std::string_view> values = {});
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

// Estimates of a table's number of rows, for which SQLite would have to read it all.
class TableSize {
 public:
  TableSize(sqlite3* db, const Table& table);

  // Free where the rowids are close together. Otherwise it skips over up to `rows` rows.
  bool exceeds(double rows) const;
  // Known only where the rowids are close together.
  std::optional<double> estimate() const { return estimate_; }
  // From the least rowid to the greatest, which is no fewer than the rows; 0 with no rowids.
  double span() const { return span_; }
  // Spread over the span, the same each time, and in step with no pattern in the rows.
  int64_t scattered_rowid(int place) const;

 private:
  sqlite3* db_;
  std::string name_;
  int64_t first_rowid_ = 0;
  double span_ = 0;
  std::optional<double> estimate_;
};

}  // namespace ballpark::sqlite

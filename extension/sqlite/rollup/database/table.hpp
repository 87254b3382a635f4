#pragma once

#include <optional>

#include "rollup/database/connection.hpp"

// What the schema says of a table.

namespace ballpark::sqlite {

// A column's affinity and collating sequence.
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
// A table or view. If `schema` is empty, it searches every database.
std::optional<SchemaEntry> find_table_or_view(sqlite3* db, std::string_view schema, std::string_view name);

// These two refuse anything but a plain table.
SchemaEntry find_table(sqlite3* db, std::string_view schema, std::string_view name);
Table read_table(sqlite3* db, std::string_view schema, std::string_view name);

// Null if there is none of that name.
const Column* find_column(const Columns& columns, std::string_view name);
// One of the rowid's three names that no column has taken.
std::string_view name_of_rowid(const Columns& columns);
std::string affinity_of(std::string_view declared_type);
// The column's definition, for CREATE TABLE.
std::string declaration_of(const Column& column);

// Estimates of a table's number of rows, for which SQLite would have to read it all.
class TableSize {
 public:
  TableSize(sqlite3* db, const Table& table);

  // Uses estimate() if there is one. Otherwise it steps through up to `rows` rows.
  bool exceeds(double rows) const;
  // Known only if the rowids are dense.
  std::optional<double> estimate() const { return estimate_; }
  // The size of the range of rowids, which bounds the number of rows; 0 for a WITHOUT ROWID table.
  double span() const { return span_; }
  // The nth of a fixed sequence that covers that range evenly, and follows no period of the rows.
  int64_t sample_rowid(int position) const;

 private:
  sqlite3* db_;
  std::string name_;
  int64_t first_rowid_ = 0;
  double span_ = 0;
  std::optional<double> estimate_;
};

}  // namespace ballpark::sqlite

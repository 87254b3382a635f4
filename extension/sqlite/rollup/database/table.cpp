#include "rollup/database/table.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "sql/rollup/parts.hpp"
#include "sql/rollup/refusals.hpp"

namespace ballpark::sqlite {
namespace {

// In DEFAULT active, the bare name is a string.
std::string default_as_expression(const std::string& text) {
  const std::vector<Token> tokens = tokens_of(text);
  const bool is_bare_name =
      tokens.size() == 1 && tokens[0].is_name() &&
      !is_one_of(tokens[0], {"null", "true", "false", "current_date", "current_time", "current_timestamp"});
  return is_bare_name ? quoted_text(tokens[0].unquoted()) : text;
}

std::string collation_of_column(sqlite3* db, const Table& table, const std::string& column) {
  const char* collation = nullptr;
  const int status =
      sqlite3_table_column_metadata(db, table.schema.c_str(), table.name.c_str(), column.c_str(), nullptr,
                                    &collation, nullptr, nullptr, nullptr);
  if (status != SQLITE_OK) throw SqlFailure{.code = status, .message = sqlite3_errmsg(db)};
  return collation;
}

}  // namespace

std::vector<std::string> schema_names(sqlite3* db) {
  std::vector<std::string> schemas;
  for (const Row& database : run(db, "PRAGMA database_list")) {
    schemas.insert(database[1] == "temp" ? schemas.begin() : schemas.end(), database[1]);
  }
  return schemas;
}

std::vector<Row> read_schema(sqlite3* db, std::string_view schema, std::string_view columns,
                             std::string_view where, std::initializer_list<std::string_view> values) {
  const std::string table = name_of(schema, "sqlite_master");
  return run(db,
             fill("SELECT {columns} FROM {table} WHERE {where} ORDER BY rowid",
                  {{"columns", columns}, {"table", table}, {"where", where}}),
             values);
}

std::optional<SchemaEntry> find_table_or_view(sqlite3* db, std::string_view schema, std::string_view name) {
  for (const std::string& candidate : schema_names(db)) {
    if (!schema.empty() && lower_case(schema) != lower_case(candidate)) continue;
    const auto found = read_schema(db, candidate,
                                   "name, CASE WHEN type = 'table' AND sql NOT LIKE 'CREATE TABLE%' THEN "
                                   "'virtual table' ELSE type END, sql",
                                   "name = ? COLLATE NOCASE AND type IN ('table', 'view')", {name});
    if (found.empty()) continue;
    return SchemaEntry{.schema = candidate, .name = found[0][0], .type = found[0][1], .sql = found[0][2]};
  }
  return {};
}

SchemaEntry find_table(sqlite3* db, std::string_view schema, std::string_view name) {
  const auto entry = find_table_or_view(db, schema, name);
  if (!entry) refuse_as_missing("table", name);
  if (entry->type != "table") refuse_source(name, "is a " + entry->type);
  return *entry;
}

Table read_table(sqlite3* db, std::string_view schema, std::string_view name) {
  const SchemaEntry entry = find_table(db, schema, name);
  const std::vector<Token> tokens = tokens_of(entry.sql);
  const auto [body, options] = first_parentheses(tokens);
  const std::vector<Tokens> declarations = split_at_commas(body);

  Table table{.schema = entry.schema,
              .name = entry.name,
              .columns = {},
              .has_rowid = !has_keyword(options, "without")};
  enum Field { position, column_name, declared_type, not_null, default_value, primary_key, hidden };
  for (const Row& row : run_pragma(db, table.schema, "table_xinfo", table.name)) {
    // In a strict table ANY converts nothing; elsewhere it would turn text into numbers.
    const bool is_any = has_keyword(options, "strict") && lower_case(row[declared_type]) == "any";
    const bool is_generated = row[hidden] != "0" && table.columns.size() < declarations.size();
    const Tokens generation =
        is_generated ? from_keyword(declarations[table.columns.size()], {"as"}) : Tokens();
    table.columns.push_back(
        {.name = row[column_name],
         .type = {.affinity = affinity_of(is_any ? "" : row[declared_type]),
                  .collation = collation_of_column(db, table, row[column_name])},
         .is_in_primary_key = row[primary_key] != "0",
         .default_for_null = row[not_null] == "0" ? "" : default_as_expression(row[default_value]),
         .generated_as = std::string(text_of(first_parentheses(generation).inside))});
  }
  return table;
}

const Column* find_column(const Columns& columns, std::string_view name) {
  const std::string wanted = lower_case(name);
  const auto found =
      std::ranges::find_if(columns, [&](const Column& column) { return lower_case(column.name) == wanted; });
  return found == columns.end() ? nullptr : &*found;
}

std::string_view name_of_rowid(const Columns& columns) {
  for (const std::string_view name : {"rowid", "_rowid_", "oid"}) {
    if (find_column(columns, name) == nullptr) return name;
  }
  fail(Fault::bad_parameter, "columns cannot be called rowid, _rowid_ and oid all at once");
}

std::string affinity_of(std::string_view declared_type) {
  const std::string type = lower_case(declared_type);
  const auto holds = [&](std::string_view word) { return type.find(word) != std::string::npos; };
  if (holds("int")) return "INTEGER";
  if (holds("char") || holds("clob") || holds("text")) return "TEXT";
  if (holds("blob") || type.empty()) return "BLOB";
  return holds("real") || holds("floa") || holds("doub") ? "REAL" : "NUMERIC";
}

std::string declaration_of(const Column& column) {
  return fill("{name} {affinity} COLLATE {collation}", {{"name", quoted_name(column.name)},
                                                        {"affinity", column.type.affinity},
                                                        {"collation", quoted_name(column.type.collation)}});
}

TableSize::TableSize(sqlite3* db, const Table& table) : db_(db), name_(name_of(table.schema, table.name)) {
  if (!table.has_rowid) return;
  const auto sql = [&](std::string_view pattern, std::string_view rowids = {}) {
    return fill(pattern, {{"rowid", name_of_rowid(table.columns)}, {"table", name_}, {"rowids", rowids}});
  };
  first_rowid_ = select_integer(db, sql("SELECT min({rowid}) FROM {table}"));
  const int64_t last_rowid = select_integer(db, sql("SELECT max({rowid}) FROM {table}"));
  span_ = static_cast<double>(static_cast<uint64_t>(last_rowid) - static_cast<uint64_t>(first_rowid_)) + 1;

  constexpr int tries = 16;
  const std::string tried = join_numbered(
      tries, [&](size_t position) { return std::to_string(sample_rowid(static_cast<int>(position))); });
  const int64_t found =
      select_integer(db, sql("SELECT count(*) FROM {table} WHERE {rowid} IN ({rowids})", tried));
  if (found >= tries / 4) estimate_ = span_ * static_cast<double>(found) / tries;
}

bool TableSize::exceeds(double rows) const {
  if (estimate_) return *estimate_ > rows;
  return !run(db_,
              fill("SELECT 1 FROM {table} LIMIT 1 OFFSET {rows}",
                   {{"table", name_}, {"rows", std::to_string(static_cast<int64_t>(std::min(rows, 1e18)))}}))
              .empty();
}

int64_t TableSize::sample_rowid(int position) const {
  const double share = std::fmod((position + 1) * std::numbers::phi, 1.0);
  return static_cast<int64_t>(static_cast<uint64_t>(first_rowid_) + static_cast<uint64_t>(share * span_));
}

}  // namespace ballpark::sqlite

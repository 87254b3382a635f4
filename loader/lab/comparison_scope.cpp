#include "lab/comparison_scope.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "input/ascii.hpp"
#include "library/book_sketches.hpp"
#include "library/corpus.hpp"
#include "output/joined.hpp"
#include "text/replace.hpp"

namespace ballpark {
namespace {

// By its exact name, or else in any letter case.
std::string find_column(const Relation& relation, const ComparisonOptions& options) {
  const std::vector<std::string>& columns = relation.columns;
  if (columns.empty()) throw DatabaseError(fmt::format("there is no table or view '{}'", options.table));
  auto found = std::ranges::find(columns, options.column);
  if (found == columns.end()) {
    found = std::ranges::find(columns, ascii::lowered(options.column), ascii::lowered);
  }
  if (found != columns.end()) return *found;
  throw DatabaseError(fmt::format("'{}' has no column '{}'; its columns are {}", options.table,
                                  options.column, joined(columns)));
}

// A server keeps the functions of the release that it installed until ALTER EXTENSION is run.
std::string server_release(Database& database) {
  if (database.engine() != Engine::postgres) return "";
  const Value release = database.value("SELECT extversion FROM pg_extension WHERE extname = 'ballpark'");
  return release.is_null() ? "" : release.text();
}

// In SQLite each value has its own type. In PostgreSQL, coalesce turns a domain into its base type.
const char* holds_only_numbers_sql(Engine engine) {
  return engine == Engine::sqlite
             ? "SELECT NOT EXISTS (SELECT 1 FROM tokens WHERE typeof(word) NOT IN ('integer', 'real'))"
             : "SELECT pg_typeof(coalesce((SELECT word FROM tokens LIMIT 0), NULL))"
               " = ANY ('{int2,int4,int8,float4,float8,numeric}'::regtype[])";
}

}  // namespace

ComparisonScope::ComparisonScope(Database& database, const ComparisonOptions& options)
    : top_(options.top),
      server_release_(server_release(database)),
      replacements_{{"20 /* top */", std::to_string(options.top)},
                    {"2000 /* counters */", std::to_string(options.counters.value_or(0))}} {
  if (options.table.empty()) {
    choose_books(database, options);
  } else {
    choose_column(database, options);
  }
}

void ComparisonScope::choose_books(Database& database, const ComparisonOptions& options) {
  const std::vector<LoadedBook> books = loaded_books(database, options.unit);
  book_count_ = options.book.empty() ? std::ssize(books) : 1;
  name_ = fmt::format("{} book{}", book_count_, book_count_ == 1 ? "" : "s");
  std::string condition = "true";
  if (!options.book.empty()) {
    const LoadedBook book = find_book(books, options.book);
    condition = fmt::format("book_id = {}", book.id);
    name_ = fmt::format("book {}, {}", book.id, std::filesystem::path(book.path).filename().native());
  }
  const UnitTable& unit = table_of(options.unit);
  replacements_.emplace_back("unit = 'words'", fmt::format("unit = '{}' AND {}", unit.unit, condition));
  replacements_.emplace_back("FROM tokens", fmt::format("FROM (SELECT {} AS word FROM {} WHERE {}) AS tokens",
                                                        unit.column, unit.table, condition));
}

void ComparisonScope::choose_column(Database& database, const ComparisonOptions& options) {
  const bool is_sqlite = database.engine() == Engine::sqlite;
  if (!is_sqlite && server_release_.empty()) {
    throw DatabaseError("the database lacks the extension; have its owner run 'CREATE EXTENSION ballpark'");
  }
  const Relation relation = database.find_relation(options.table);
  const std::string column = find_column(relation, options);
  name_ = fmt::format("{}.{}", options.table, column);
  // This comes first, so that it cannot change a name in what the next one puts in.
  replacements_.emplace_back("length(word)", "word");
  // The sketches compare text by its bytes, so the exact answers must too.
  replacements_.emplace_back(
      "FROM tokens",
      fmt::format("FROM (SELECT {0}{1} AS word FROM {2} WHERE {0} IS NOT NULL) AS tokens",
                  quoted_identifier(column), is_sqlite ? " COLLATE BINARY" : "", relation.sql_name));
  has_quantiles_ = server_release_ != "1.0" && server_release_ != "1.1" &&
                   database.value(applied_to(holds_only_numbers_sql(database.engine()))).integer() != 0;
}

bool ComparisonScope::can_run(const std::string& sql) const {
  const auto uses = [&](std::string_view part) { return sql.find(part) != std::string::npos; };
  if (server_release_ == "1.0" && (uses("pcsa_") || uses("theta_"))) return false;
  if (book_count_ == 0) return !uses("FROM book_sketches");
  return top_ <= BookSketches::counters || !uses("topk_sketch), 20 /* top */");
}

std::string ComparisonScope::applied_to(std::string sql) const {
  std::string storage;
  for (const auto& [from, to] : replacements_) sql = std::string(replaced(sql, from, to, storage));
  return sql;
}

// A word is its own spelling, but a time or a blob is not.
std::string ComparisonScope::all_counts_sql() const {
  return applied_to(book_count_ > 0 ? "SELECT word, count(*) FROM tokens GROUP BY word"
                                    : "SELECT item, count FROM (SELECT exact_topk(word, 1) AS one FROM tokens"
                                      " GROUP BY word) AS grouped, topk_rows(one)");
}

}  // namespace ballpark

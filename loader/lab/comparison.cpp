#include "lab/comparison.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <unordered_map>

#include "database/book_sketches.hpp"
#include "database/corpus.hpp"
#include "database/sql_files.hpp"

namespace ballpark {
namespace {

// Points the statements of sql/compare/, which read all words for a top 20, at what the options ask for.
class Scope {
 public:
  Scope(const ComparisonOptions& options, std::optional<int64_t> book_id) : top_(options.top) {
    const UnitTable& unit = table_of(options.unit);
    const std::string book = book_id ? fmt::format("book_id = {}", *book_id) : "true";
    replacements_ = {{"20 /* top */", std::to_string(options.top)},
                     {"2000 /* counters */", std::to_string(options.counters.value())},
                     {"unit = 'words'", fmt::format("unit = '{}' AND {}", unit.unit, book)},
                     {"FROM tokens", fmt::format("FROM (SELECT {} AS word FROM {} WHERE {}) AS tokens",
                                                 unit.column, unit.table, book)}};
  }

  std::string applied_to(std::string sql) const {
    for (const auto& [from, to] : replacements_) {
      for (size_t at = 0; (at = sql.find(from, at)) != std::string::npos; at += to.size()) {
        sql.replace(at, from.size(), to);
      }
    }
    return sql;
  }

  bool can_run(const std::string& sql) const {
    return top_ <= BookSketches::counters || sql.find("topk_sketch), 20 /* top */") == std::string::npos;
  }

 private:
  int64_t top_;
  std::vector<std::pair<std::string, std::string>> replacements_;
};

struct TimedRows {
  std::vector<Row> rows;
  double seconds;
};

std::vector<TimedRows> run_file(Database& database, const Scope& scope, std::string_view file) {
  using Clock = std::chrono::steady_clock;
  std::vector<TimedRows> results;
  for (const std::string& statement : statements_of(file)) {
    if (!scope.can_run(statement)) continue;
    const std::string sql = scope.applied_to(statement);
    const Clock::time_point start = Clock::now();
    std::vector<Row> rows = database.query(sql);
    results.push_back({std::move(rows), std::chrono::duration<double>(Clock::now() - start).count()});
  }
  return results;
}

std::vector<CountResult> compare_counts(const std::vector<TimedRows>& runs) {
  const int64_t exact = runs.front().rows.at(0).at(1).integer();
  std::vector<CountResult> results;
  for (const auto& [rows, seconds] : runs) {
    const Row& row = rows.at(0);
    CountResult& result = results.emplace_back();
    result.method = row.at(0).text();
    result.estimate = row.at(1).integer();
    if (row.size() > 2) {
      result.lower = row.at(2).integer();
      result.upper = row.at(3).integer();
    }
    result.relative_error = error_of(static_cast<double>(result.estimate), exact);
    result.seconds = seconds;
  }
  return results;
}

using ExactCounts = std::unordered_map<std::string, int64_t>;

// The true count of every item that any method reported.
ExactCounts exact_counts(Database& database, const Scope& scope, std::span<const ItemCount> true_top,
                         const std::vector<TimedRows>& runs) {
  ExactCounts counts;
  for (const auto& [item, count] : true_top) counts[item] = count;
  const size_t known = counts.size();
  for (const TimedRows& run : runs) {
    for (const Row& row : run.rows) counts.try_emplace(row.at(1).text(), 0);
  }
  if (counts.size() == known) return counts;
  const auto record = [&](const Row& row) {
    if (const auto found = counts.find(row[0].text()); found != counts.end()) {
      found->second = row[1].integer();
    }
  };
  database.for_each_row(scope.applied_to("SELECT word, count(*) FROM tokens GROUP BY word"), {}, record);
  return counts;
}

TopResult score(const TimedRows& run, std::span<const ItemCount> true_top, const ExactCounts& counts) {
  std::vector<int64_t> found;
  TopResult result;
  result.method = run.rows.front().at(0).text();
  result.seconds = run.seconds;
  for (const Row& row : run.rows) {
    TopItem& item = result.items.emplace_back();
    item.item = row.at(1).text();
    item.estimate = row.at(2).integer();
    item.lower = item.estimate - row.at(3).integer();
    item.guaranteed = row.at(4).integer() != 0;
    item.exact = counts.at(item.item);
    item.relative_error = error_of(static_cast<double>(item.estimate), item.exact);

    found.push_back(item.exact);
    result.bounds_hold = result.bounds_hold && item.lower <= item.exact && item.exact <= item.estimate;
    result.errors.add(item.relative_error);
  }
  result.recall = recall_of(found, true_top);
  return result;
}

}  // namespace

const TopResult& Comparison::space_saving() const {
  return top.at(
      static_cast<size_t>(std::ranges::find(top, "space_saving_topk", &TopResult::method) - top.begin()));
}

Comparison compare(Database& database, const ComparisonOptions& options) {
  Comparison comparison;
  comparison.options = options;
  comparison.options.counters = options.counters.value_or(SpaceSaving::default_counters(options.top));

  const Transaction one_snapshot(database, Access::read);
  std::vector<LoadedBook> books = loaded_books(database, options.unit);
  std::optional<int64_t> book_id;
  if (!options.book.empty()) {
    books = {find_book(books, options.book)};
    book_id = books.front().id;
  }
  comparison.book_count = static_cast<int64_t>(books.size());
  const Scope scope(comparison.options, book_id);

  // This also warms the cache, which would otherwise count against the first method.
  if (database.value(scope.applied_to("SELECT count(word) FROM tokens")).integer() == 0) {
    throw DatabaseError(fmt::format("there are no {} to compare", name_of(options.unit)));
  }
  comparison.distinct = compare_counts(run_file(database, scope, compare_distinct_sql));
  comparison.total = compare_counts(run_file(database, scope, compare_total_sql));
  const std::vector<TimedRows> runs = run_file(database, scope, compare_top_sql);
  std::vector<ItemCount> true_top;
  for (const Row& row : runs.front().rows) true_top.push_back({row.at(1).text(), row.at(2).integer()});
  const ExactCounts counts = exact_counts(database, scope, true_top, runs);
  for (const TimedRows& run : runs) {
    // The stored sketches may be empty if the user has put rows into the table.
    if (!run.rows.empty()) comparison.top.push_back(score(run, true_top, counts));
  }
  return comparison;
}

}  // namespace ballpark

#include "lab/comparison.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <map>

#include "ballpark/space_saving.hpp"
#include "lab/comparison_scope.hpp"
#include "library/sql_files.hpp"
#include "output/progress.hpp"

namespace ballpark {
namespace {

struct TimedRows {
  std::vector<Row> rows;
  double seconds;
};

std::vector<TimedRows> run_file(Database& database, const ComparisonScope& scope, std::string_view file,
                                std::string_view question) {
  using Clock = std::chrono::steady_clock;
  const std::vector<std::string> statements = statements_of(file);
  std::vector<TimedRows> results;
  for (const std::string& statement : statements) {
    if (!scope.can_run(statement)) continue;
    show_step(fmt::format("{}, method {}", question, results.size() + 1), std::ssize(results),
              std::ssize(statements));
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

// By type and spelling, as 1 and '1' are two items.
using ExactCounts = std::map<std::pair<size_t, std::string>, int64_t>;

ExactCounts::key_type key_of(const Value& item) { return {item.content().index(), item.spelling()}; }

// The true count of every item that any method reported.
ExactCounts exact_counts(Database& database, const ComparisonScope& scope,
                         const std::vector<TimedRows>& runs) {
  ExactCounts counts;
  for (const Row& row : runs.front().rows) counts[key_of(row.at(1))] = row.at(2).integer();
  const size_t known = counts.size();
  for (const TimedRows& run : runs) {
    for (const Row& row : run.rows) counts.try_emplace(key_of(row.at(1)), 0);
  }
  if (counts.size() == known) return counts;
  show_step("the exact counts of what was found", 0, 1);
  database.for_each_row(scope.all_counts_sql(), {}, [&](const Row& row) {
    if (const auto found = counts.find(key_of(row[0])); found != counts.end()) {
      found->second = row[1].integer();
    }
  });
  return counts;
}

TopResult score(const TimedRows& run, std::span<const ItemCount> true_top, const ExactCounts& counts) {
  std::vector<int64_t> found;
  TopResult result;
  result.method = run.rows.front().at(0).text();
  result.seconds = run.seconds;
  for (const Row& row : run.rows) {
    TopItem& item = result.items.emplace_back();
    item.item = row.at(1).spelling();
    item.estimate = row.at(2).integer();
    item.lower = item.estimate - row.at(3).integer();
    item.guaranteed = row.at(4).integer() != 0;
    item.exact = counts.at(key_of(row.at(1)));
    item.relative_error = error_of(static_cast<double>(item.estimate), item.exact);

    found.push_back(item.exact);
    result.bounds_hold = result.bounds_hold && item.lower <= item.exact && item.exact <= item.estimate;
    result.errors.add(item.relative_error);
  }
  result.recall = recall_of(found, true_top);
  return result;
}

// A numeric beyond the range of floats arrives as its digits.
double nearest_float(const Value& number) {
  const auto* const digits = std::get_if<std::string>(&number.content());
  return digits != nullptr ? std::strtod(digits->c_str(), nullptr) : number.real();
}

QuantileResults compare_quantiles(const std::vector<TimedRows>& runs) {
  const TimedRows& exact = runs.at(0);
  const TimedRows& sketched = runs.at(1);
  QuantileResults results{{}, sketched.seconds, exact.seconds};
  for (size_t i = 0; i < exact.rows.size(); ++i) {
    results.quantiles.push_back(
        {exact.rows[i].at(0).real(), sketched.rows.at(i).at(1).real(), nearest_float(exact.rows[i].at(1))});
  }
  return results;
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
  // The times are to be those of scans, even where a roll-up has the answer.
  // And the exact answers are to be exact, even for a role that has asked for estimates.
  if (database.engine() == Engine::postgres) {
    for (const char* const setting : {"use_rollups", "approximate_distinct", "approximate_percentiles"})
      database.query(fmt::format("SET LOCAL ballpark.{} = off", setting));
  }
  const ComparisonScope scope(database, comparison.options);
  comparison.subject = scope.name();
  comparison.book_count = scope.book_count();

  // This also warms the cache, which would otherwise count against the first method.
  if (database.value(scope.applied_to("SELECT count(word) FROM tokens")).integer() == 0) {
    throw DatabaseError(fmt::format("there are no {} to compare", options.items_name()));
  }
  comparison.distinct = compare_counts(run_file(database, scope, compare_distinct_sql, "how many distinct"));
  comparison.total = compare_counts(run_file(database, scope, compare_total_sql, "how many in all"));
  const std::vector<TimedRows> runs = run_file(database, scope, compare_top_sql, "most frequent");
  std::vector<ItemCount> true_top;
  for (const Row& row : runs.front().rows) true_top.push_back({row.at(1).spelling(), row.at(2).integer()});
  const ExactCounts counts = exact_counts(database, scope, runs);
  for (const TimedRows& run : runs) {
    // The stored sketches may be empty if the user has put rows into the table.
    if (!run.rows.empty()) comparison.top.push_back(score(run, true_top, counts));
  }
  if (scope.has_quantiles()) {
    comparison.quantiles = compare_quantiles(run_file(database, scope, compare_quantiles_sql, "quantiles"));
  }
  return comparison;
}

}  // namespace ballpark

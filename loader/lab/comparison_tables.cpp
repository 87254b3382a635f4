#include "lab/comparison_tables.hpp"

#include <fmt/core.h>

namespace ballpark {
namespace {

Column seconds() { return {"seconds", Style::plain, 4}; }

Table count_table(const char* name, std::string title, const std::vector<CountResult>& results) {
  Table table{
      name,
      std::move(title),
      {{"method"}, {"estimate"}, {"exact"}, percent("relative_error"), {"lower"}, {"upper"}, seconds()}};
  for (const CountResult& result : results) {
    table.rows.push_back({result.method, result.estimate, results.front().estimate, result.relative_error,
                          result.lower, result.upper, result.seconds});
  }
  return table;
}

Table top_table(std::string title, const std::vector<TopResult>& results) {
  Table table{"top",
              std::move(title),
              {{"method"},
               {"recall", Style::percent, 0},
               {"bounds_hold"},
               percent("max_error"),
               percent("min_error"),
               percent("mean_error"),
               seconds()}};
  for (const TopResult& result : results) {
    table.rows.push_back({result.method, result.recall, result.bounds_hold, result.errors.max(),
                          result.errors.min(), result.errors.mean(), result.seconds});
  }
  return table;
}

Table items_table(std::string title, const TopResult& result) {
  Table table{"top_items",
              std::move(title),
              {{"rank"},
               {"item"},
               {"estimate"},
               {"exact"},
               percent("relative_error"),
               {"lower"},
               {"upper"},
               {"guaranteed"}}};
  for (const TopItem& item : result.items) {
    table.rows.push_back({table.rows.size() + 1, item.item, item.estimate, item.exact, item.relative_error,
                          item.lower, item.estimate, item.guaranteed});
  }
  return table;
}

}  // namespace

std::vector<Table> comparison_tables(const Comparison& comparison) {
  const ComparisonOptions& options = comparison.options;
  const std::string& unit = name_of(options.unit);
  const std::string books =
      fmt::format("{} book{}", comparison.book_count, comparison.book_count == 1 ? "" : "s");
  const std::string top = fmt::format("Top {} {}", options.top, unit);
  return {count_table("distinct", fmt::format("Distinct {} in {}", unit, books), comparison.distinct),
          count_table("total", fmt::format("Total {}", unit), comparison.total),
          top_table(top, comparison.top),
          items_table(fmt::format("{} by space_saving_topk, with {} counters", top, options.counters.value()),
                      comparison.space_saving())};
}

}  // namespace ballpark

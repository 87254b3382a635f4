#include "lab/comparison_tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace ballpark {
namespace {

constexpr size_t terminal_width = 80;

Column relative_error() { return percent("relative_error", "error"); }
Column seconds() { return {"seconds", Style::plain, 4}; }

Table count_table(const char* name, std::string title, const std::vector<CountResult>& results) {
  Table table{name,
              std::move(title),
              {{"method"}, {"estimate"}, {"exact"}, relative_error(), {"lower"}, {"upper"}, seconds()}};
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
               {.name = "bounds_hold", .heading = "bounds"},
               percent("max_error", "max"),
               percent("min_error", "min"),
               percent("mean_error", "mean"),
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
               {.name = "item", .may_shorten = true},
               {"estimate"},
               {"exact"},
               relative_error(),
               {"lower"},
               {"upper"},
               {.name = "guaranteed", .heading = "sure"}}};
  for (const TopItem& item : result.items) {
    table.rows.push_back({table.rows.size() + 1, item.item, item.estimate, item.exact, item.relative_error,
                          item.lower, item.estimate, item.guaranteed});
  }
  return table;
}

// A number that would take a line of digits is shown to a person with an exponent.
bool suits_plain_digits(double value) {
  return value == 0 || (std::abs(value) >= 1e-6 && std::abs(value) < 1e12);
}

Cell quantile_cell(double value, Format format) {
  if (std::isnan(value)) return "NaN";
  if (std::isinf(value)) return value > 0 ? "Infinity" : "-Infinity";
  if (format == Format::table && !suits_plain_digits(value)) return fmt::format("{:.4e}", value);
  return value;
}

// Enough for four significant digits of each value that is not whole.
int decimals_for(const QuantileResults& results) {
  int decimals = 0;
  for (const auto& quantile : results.quantiles) {
    for (const double value : {quantile.estimate, quantile.exact}) {
      if (!suits_plain_digits(value) || value == std::floor(value)) continue;
      decimals = std::max(decimals, 3 - static_cast<int>(std::floor(std::log10(std::abs(value)))));
    }
  }
  return decimals;
}

Table quantiles_table(const QuantileResults& results, Format format) {
  const int decimals = decimals_for(results);
  Table table{"quantiles",
              "Quantiles by quantile_state, and the time for all of them",
              {{"q"},
               {"estimate", Style::plain, decimals},
               {"exact", Style::plain, decimals},
               relative_error(),
               seconds(),
               {"exact_seconds", Style::plain, 4}}};
  for (const auto& [q, estimate, exact] : results.quantiles) {
    const double error = estimate == exact ? 0 : (estimate - exact) / exact;
    table.rows.push_back({q, quantile_cell(estimate, format), quantile_cell(exact, format), error,
                          results.seconds, results.exact_seconds});
  }
  return table;
}

}  // namespace

std::vector<Table> comparison_tables(const Comparison& comparison, Format format) {
  const ComparisonOptions& options = comparison.options;
  const std::string items = options.items_name();
  const std::string top = fmt::format("Top {} {}", options.top, items);
  std::vector<Table> tables{
      count_table("distinct", fmt::format("Distinct {} in {}", items, comparison.subject),
                  comparison.distinct),
      count_table("total", fmt::format("Total {}", items), comparison.total),
      top_table(top + ": recall, whether the bounds hold, and the counts' errors", comparison.top),
      items_table(fmt::format("{} by space_saving_topk, with {} counters", top, options.counters.value()),
                  comparison.space_saving())};
  if (comparison.quantiles) tables.push_back(quantiles_table(*comparison.quantiles, format));
  for (Table& table : tables) table.width = terminal_width;
  return tables;
}

}  // namespace ballpark

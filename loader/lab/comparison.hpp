#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "database/database.hpp"
#include "lab/measures.hpp"
#include "text/token_options.hpp"

namespace ballpark {

struct ComparisonOptions {
  Unit unit = Unit::words;
  std::string book;   // empty for every book
  std::string table;  // with `column`, counted in place of the books
  std::string column;
  int64_t top = 20;
  std::optional<int64_t> counters;  // space_saving_topk's own default when empty

  std::string items_name() const { return table.empty() ? name_of(unit) : "values"; }
};

// One way to get one number. Relative errors are fractions: (estimate - exact) / exact.
struct CountResult {
  std::string method;
  int64_t estimate = 0;
  std::optional<int64_t> lower;  // the 95% interval, where the method gives one
  std::optional<int64_t> upper;
  double relative_error = 0;
  double seconds = 0;
};

struct TopItem {
  std::string item;
  int64_t estimate = 0;
  int64_t lower = 0;  // lower <= exact <= estimate
  int64_t exact = 0;
  bool guaranteed = false;
  double relative_error = 0;
};

// One way to get the most frequent tokens.
struct TopResult {
  std::string method;
  std::vector<TopItem> items;  // by rank
  double recall = 0;           // see recall_of()
  bool bounds_hold = true;
  Spread errors;  // the items' relative errors
  double seconds = 0;
};

// Each quantile beside the exact one.
struct QuantileResults {
  struct Quantile {
    double q = 0;
    double estimate = 0;
    double exact = 0;
  };

  std::vector<Quantile> quantiles;
  double seconds = 0;  // for all of them
  double exact_seconds = 0;
};

// In each list the first entry is plain SQL's exact answer.
struct Comparison {
  ComparisonOptions options;  // with `counters` filled in
  std::string subject;        // what was counted: "3 books", "visits.page"
  int64_t book_count = 0;
  std::vector<CountResult> distinct;
  std::vector<CountResult> total;
  std::vector<TopResult> top;
  std::optional<QuantileResults> quantiles;  // only for a column of numbers

  // The entry of `top` for space_saving_topk.
  const TopResult& space_saving() const;
};

// Runs and times the statements of sql/compare/.
Comparison compare(Database& database, const ComparisonOptions& options);

}  // namespace ballpark

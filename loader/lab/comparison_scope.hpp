#pragma once

#include <string>
#include <utility>
#include <vector>

#include "lab/comparison.hpp"

namespace ballpark {

// Points the statements of sql/compare/, which read all words for a top 20, at what the options ask for.
class ComparisonScope {
 public:
  // The options have their counters. Throws if they name a book, table or column that is not there.
  ComparisonScope(Database& database, const ComparisonOptions& options);

  // "3 books", a book's file name, or "visits.page".
  const std::string& name() const { return name_; }
  int64_t book_count() const { return book_count_; }

  // Whether it is a column of numbers, in a database whose extension can sketch their quantiles.
  bool has_quantiles() const { return has_quantiles_; }

  bool can_run(const std::string& sql) const;
  std::string applied_to(std::string sql) const;

  // Every value, spelled as a top k spells it, with its exact count.
  std::string all_counts_sql() const;

 private:
  void choose_books(Database& database, const ComparisonOptions& options);
  void choose_column(Database& database, const ComparisonOptions& options);

  int64_t top_;
  std::string server_release_;  // of PostgreSQL's extension; empty in SQLite, or if there is none
  bool has_quantiles_ = false;
  std::string name_;
  int64_t book_count_ = 0;
  std::vector<std::pair<std::string, std::string>> replacements_;
};

}  // namespace ballpark

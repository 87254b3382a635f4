#pragma once

#include "rollup/database/table.hpp"

// Estimates of a table's number of rows, for which SQLite would have to read it all.

namespace ballpark::sqlite {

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

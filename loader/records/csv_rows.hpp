#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "input/source.hpp"

namespace ballpark {

struct CsvDialect {
  char separator = ',';
  char line_end = '\n';
  bool skips_spaces = false;  // at the start of each cell
};

// Splits text into rows of cells, as RFC 4180 has them.
class CsvRows {
 public:
  enum class Damage : uint8_t { none, text_after_quote, open_quote };

  CsvRows(Lookahead& text, CsvDialect dialect) : text_(text), dialect_(dialect) {}

  // Moves to the next row; false at the end. Throws InputError for a row past the limit.
  bool next();

  // All these are of the current row.
  size_t size() const { return cells_.size(); }
  // With its doubled quotes made single, in `scratch` if it has any.
  std::string_view cell(size_t index, std::string& scratch) const;
  bool is_blank(size_t index) const;
  bool is_blank_from(size_t index) const;
  Damage damage() const { return damage_; }
  int64_t first_line() const { return first_line_; }
  int64_t last_line() const { return last_line_; }

 private:
  struct Cell {
    std::string_view text;
    bool has_doubled_quotes = false;
  };

  size_t split(std::string_view text, bool is_all);
  size_t add_quoted(std::string_view text, size_t quote);

  Lookahead& text_;
  CsvDialect dialect_;
  std::vector<Cell> cells_;
  Damage damage_ = Damage::none;
  int64_t first_line_ = 0;
  int64_t last_line_ = 0;
};

}  // namespace ballpark

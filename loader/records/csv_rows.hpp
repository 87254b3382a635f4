#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "input/source.hpp"
#include "records/table_options.hpp"

namespace ballpark {

struct CsvDialect {
  char separator = ',';  // the line end, in a table of one column
  char line_end = '\n';
  bool skips_spaces = false;  // at the start of each cell
  Quoting quoting = Quoting::doubled;
  bool allows_loose_quotes = false;  // a cell that starts with a quote but is not wholly quoted is text
  bool escapes_only_quotes = false;  // as R does: any other backslash is text

  bool has_one_column() const { return separator == line_end; }
  // True if a backslash before this byte is an escape, and not text.
  bool is_escapable(char byte, bool is_in_quotes) const;
};

// Splits text into rows of cells, as RFC 4180 has them or with the dialect's other quoting.
class CsvRows {
 public:
  enum class Damage : uint8_t { none, text_after_quote, open_quote };

  struct Cell {
    std::string_view text;  // inside its quotes, with its escapes
    bool is_quoted = false;
    bool has_escapes = false;  // doubled quotes, or backslashes
  };

  CsvRows(Lookahead& text, CsvDialect dialect) : text_(text), dialect_(dialect) {}

  const CsvDialect& dialect() const { return dialect_; }

  // Moves to the next row; false at the end. Throws InputError for a row past the limit.
  bool next();
  // Up to `size` bytes from the start of the current row. The row must then be read again.
  std::string_view look_ahead(size_t size) { return text_.peek(size); }
  // Splits the current row anew, and those after it, in this dialect.
  void read_again(CsvDialect dialect);

  // All these are of the current row.
  std::string_view text() const { return row_; }  // with its line end
  std::span<const Cell> cells() const { return cells_; }
  size_t size() const { return cells_.size(); }
  // Without its escapes, in `scratch` if it has any.
  std::string_view cell(size_t index, std::string& scratch) const;
  bool is_blank(size_t index) const;
  bool is_blank_from(size_t index) const;
  bool has_opening_quote() const { return has_opening_quote_; }
  bool has_loose_quote() const { return has_loose_quote_; }
  Damage damage() const { return damage_; }
  int64_t first_line() const { return first_line_; }
  int64_t last_line() const { return last_line_; }
  bool spans_lines() const { return last_line_ > first_line_; }

 private:
  void read_row(std::string_view text);
  size_t split(std::string_view text, bool is_all);
  size_t add_quoted(std::string_view text, size_t quote);
  size_t add_plain(std::string_view line, size_t start);
  size_t add_escaped(std::string_view text, size_t start);

  Lookahead& text_;
  CsvDialect dialect_;
  std::string_view row_;
  std::vector<Cell> cells_;
  bool has_opening_quote_ = false;
  bool has_loose_quote_ = false;
  bool holds_line_end_ = false;
  Damage damage_ = Damage::none;
  int64_t first_line_ = 0;
  int64_t last_line_ = 0;
};

// The rows of a text that the caller keeps in memory.
struct CsvSample {
  CsvSample(std::string_view text, CsvDialect dialect) : source(text, text.size()), rows(ahead, dialect) {}

  MemorySource source;
  Lookahead ahead{source};
  CsvRows rows;
};

}  // namespace ballpark

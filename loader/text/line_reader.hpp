#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "input/source.hpp"
#include "input/warning.hpp"
#include "text/decoder.hpp"

namespace ballpark {

struct LineOptions {
  size_t field = 0;         // from 1; 0 is the whole line
  std::string delimiter{};  // if empty, runs of blanks split the fields
};

// A file of lines. The bytes are decoded only if they carry a mark of Unicode or an encoding is given, since
// a guess could make two values of one, or one of two.
class LineFile {
 public:
  LineFile(Source& bytes, const std::string& encoding);

  Source& text() { return text_; }
  char line_end() const { return line_end_; }
  // Final at the end of the text.
  Warnings warnings() const { return decoder_ ? decoder_->warnings() : Warnings(); }

 private:
  Lookahead bytes_;
  std::optional<Decoder> decoder_;
  Lookahead text_;
  char line_end_ = '\n';
};

// What may surprise the user in some lines.
struct LineOddities {
  uint64_t short_lines = 0;
  bool has_quotes = false;
  bool is_utf8 = true;

  void add(const LineOddities& other);
  Warnings warnings(const LineOptions& options) const;
};

// The lines of a text, or one field of each, as sort, awk and cut see them.
class LineReader {
 public:
  static constexpr size_t max_line_size = size_t{16} << 20U;

  LineReader(Source& text, char line_end, LineOptions options)
      : options_(std::move(options)), text_(text), line_end_(line_end) {}

  // Valid until the next call. Empty at the end, and only there. Throws InputError.
  std::span<const std::string_view> next();

  const LineOddities& oddities() const { return oddities_; }

 private:
  std::string_view whole_lines();
  bool has_quoted_field(std::string_view lines) const;
  std::string_view blank_separated_field(std::string_view line);
  std::string_view delimited_field(std::string_view line);

  LineOptions options_;
  Lookahead text_;
  char line_end_;
  std::string joined_;  // a line that lies in several pieces
  std::vector<std::string_view> values_;
  LineOddities oddities_;
};

}  // namespace ballpark

#include "records/csv_rows.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "input/ascii.hpp"
#include "records/record_reader.hpp"

namespace ballpark {
namespace {

constexpr size_t npos = std::string_view::npos;
constexpr size_t most_cells = 1'000'000;

// Counts in bytes, a block at a time, which a compiler vectorizes far better than std::count.
int64_t count_of(char wanted, std::string_view text) {
  constexpr size_t block_size = 240;
  int64_t count = 0;
  for (size_t at = 0; at < text.size(); at += block_size) {
    uint8_t in_block = 0;
    for (const char byte : text.substr(at, block_size)) {
      in_block = static_cast<uint8_t>(in_block + (byte == wanted ? 1 : 0));
    }
    count += in_block;
  }
  return count;
}

}  // namespace

bool CsvDialect::is_escapable(char byte, bool is_in_quotes) const {
  if (escapes_only_quotes) return byte == '"' && is_in_quotes;
  return byte == '"' || byte == '\\' ||
         (!is_in_quotes && (byte == separator || byte == '\n' || byte == '\r'));
}

bool CsvRows::next() {
  text_.consume(row_.size());
  row_ = {};
  const std::string_view text = text_.peek_piece();
  if (text.empty()) return false;
  first_line_ = last_line_ + 1;
  read_row(text);
  return true;
}

void CsvRows::read_again(CsvDialect dialect) {
  dialect_ = dialect;
  read_row(text_.peek_piece());
}

void CsvRows::read_row(std::string_view text) {
  size_t size = split(text, false);
  while (size == npos) {
    if (text.size() > max_record_size) refuse_long_record(first_line_);
    const size_t wanted = std::min(2 * text.size() + 256, max_record_size + 1);
    text = text_.peek(wanted);
    size = split(text, text.size() < wanted);
  }
  row_ = text.substr(0, size);
  last_line_ = first_line_ + (holds_line_end_ ? count_of(dialect_.line_end, text.substr(0, size - 1)) : 0);
}

// Returns the size of the first row, or npos if more text is needed to tell.
size_t CsvRows::split(std::string_view text, bool is_all) {
  cells_.clear();
  damage_ = Damage::none;
  has_opening_quote_ = has_loose_quote_ = holds_line_end_ = false;
  size_t line_end = text.find(dialect_.line_end);
  for (size_t at = 0;; ++at) {
    if (line_end == npos && !is_all) return npos;
    if (cells_.size() == most_cells) {
      throw InputError(fmt::format("line {} has more cells than the limit of {}", first_line_, most_cells));
    }
    while (dialect_.skips_spaces && at < text.size() && text[at] == ' ') ++at;

    bool is_quoted = at < text.size() && text[at] == '"' && dialect_.quoting != Quoting::none;
    if (is_quoted) {
      has_opening_quote_ = true;
      const size_t end = add_quoted(text, at);
      if (end >= text.size() && !is_all) return npos;
      const bool is_sound =
          end == text.size() ||
          (end != npos && (text[end] == dialect_.separator || text[end] == dialect_.line_end));
      if (!is_sound && dialect_.allows_loose_quotes) {
        cells_.pop_back();
        is_quoted = false;
        has_loose_quote_ = true;
      } else {
        if (!is_sound) damage_ = end == npos ? Damage::open_quote : Damage::text_after_quote;
        at = std::min(end, text.size());
      }
    }
    if (!is_quoted && dialect_.quoting == Quoting::backslash) {
      at = add_escaped(text, at);
    } else if (!is_quoted) {
      at = add_plain(text.substr(0, line_end), at);
    }

    if (at > line_end) {
      holds_line_end_ = true;
      line_end = text.find(dialect_.line_end, at);
      if (line_end == npos && !is_all) return npos;
    }
    const size_t line_size = std::min(line_end, text.size());
    if (at == line_size || damage_ != Damage::none) return std::min(line_size + 1, text.size());
  }
}

// Adds the cell that opens at `quote`. Returns where the blanks after the closing quote end, or npos if there
// is no such quote.
size_t CsvRows::add_quoted(std::string_view text, size_t quote) {
  Cell& cell = cells_.emplace_back(Cell{.text = {}, .is_quoted = true});
  size_t end = text.find('"', quote + 1);
  if (dialect_.quoting == Quoting::backslash) {
    const auto is_escaped = [&](size_t at) {
      const size_t backslashes = at - 1 - text.find_last_not_of('\\', at - 1);
      return dialect_.escapes_only_quotes ? backslashes > 0 : backslashes % 2 == 1;
    };
    while (end != npos && is_escaped(end)) end = text.find('"', end + 1);
    cell.has_escapes = text.substr(quote, end - quote).find('\\') != npos;
  } else {
    while (end != npos && end + 1 < text.size() && text[end + 1] == '"') {
      cell.has_escapes = true;
      end = text.find('"', end + 2);
    }
  }
  cell.text = text.substr(quote + 1, end - quote - 1);
  if (end == npos) return npos;
  const auto is_blank = [this](char byte) {
    return (byte == ' ' || byte == '\r') && byte != dialect_.separator && byte != dialect_.line_end;
  };
  for (++end; end < text.size() && is_blank(text[end]);) ++end;
  return end;
}

// These two add a cell that has no quotes around it, and return where it ends.
size_t CsvRows::add_plain(std::string_view line, size_t start) {
  const size_t end = std::min(line.find(dialect_.separator, start), line.size());
  std::string_view cell = line.substr(start, end - start);
  while (end == line.size() && cell.ends_with('\r')) cell.remove_suffix(1);
  cells_.push_back({cell});
  return end;
}

size_t CsvRows::add_escaped(std::string_view text, size_t start) {
  size_t end = start;
  size_t last_escape_end = start;
  for (; end < text.size() && text[end] != dialect_.separator && text[end] != dialect_.line_end; ++end) {
    if (text[end] == '\\' && end + 1 < text.size() && dialect_.is_escapable(text[end + 1], false)) {
      last_escape_end = ++end + 1;
    }
  }
  size_t text_end = end;
  const bool is_last = end == text.size() || text[end] == dialect_.line_end;
  while (is_last && text_end > last_escape_end && text[text_end - 1] == '\r') --text_end;
  cells_.push_back({text.substr(start, text_end - start), false, last_escape_end != start});
  return end;
}

std::string_view CsvRows::cell(size_t index, std::string& scratch) const {
  auto [text, is_quoted, has_escapes] = cells_[index];
  if (!has_escapes) return text;
  const char escape = dialect_.quoting == Quoting::backslash ? '\\' : '"';
  scratch.clear();
  for (size_t at = text.find(escape); at != npos && at + 1 < text.size();) {
    if (dialect_.is_escapable(text[at + 1], is_quoted)) {
      scratch += text.substr(0, at);
      text.remove_prefix(at + 1);
      at = 0;
    }
    at = text.find(escape, at + 1);
  }
  return scratch += text;
}

bool CsvRows::is_blank(size_t index) const {
  const std::string_view text = cells_[index].text;
  return (text.empty() || static_cast<uint8_t>(text[0]) <= ' ') &&
         text.find_first_not_of(ascii::white_space) == npos;
}

bool CsvRows::is_blank_from(size_t index) const {
  while (index < cells_.size() && is_blank(index)) ++index;
  return index >= cells_.size();
}

}  // namespace ballpark

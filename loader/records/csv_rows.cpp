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

bool CsvRows::next() {
  std::string_view text = text_.peek_piece();
  if (text.empty()) return false;
  first_line_ = last_line_ + 1;
  size_t size = split(text, false);
  while (size == npos) {
    if (text.size() > max_record_size) refuse_long_record(first_line_);
    const size_t wanted = std::min(2 * text.size() + 256, max_record_size + 1);
    text = text_.peek(wanted);
    size = split(text, text.size() < wanted);
  }
  last_line_ = first_line_ + count_of(dialect_.line_end, text.substr(0, size - 1));
  text_.consume(size);
  return true;
}

// Returns the size of the first row, or npos if more text is needed to tell.
size_t CsvRows::split(std::string_view text, bool is_all) {
  cells_.clear();
  damage_ = Damage::none;
  size_t line_end = text.find(dialect_.line_end);
  for (size_t at = 0;; ++at) {
    if (line_end == npos && !is_all) return npos;
    if (cells_.size() == most_cells) {
      throw InputError(fmt::format("line {} has more cells than the limit of {}", first_line_, most_cells));
    }
    while (dialect_.skips_spaces && at < text.size() && text[at] == ' ') ++at;

    bool is_quoted = at < text.size() && text[at] == '"';
    if (is_quoted) {
      const size_t end = add_quoted(text, at);
      if (end >= text.size() && !is_all) return npos;
      const bool is_sound =
          end == text.size() ||
          (end != npos && (text[end] == dialect_.separator || text[end] == dialect_.line_end));
      // Most programs that write tabs quote nothing, so there a cell may just begin with a quotation.
      if (!is_sound && dialect_.separator == '\t') {
        cells_.pop_back();
        is_quoted = false;
      } else {
        if (!is_sound) damage_ = end == npos ? Damage::open_quote : Damage::text_after_quote;
        at = std::min(end, text.size());
        if (at > line_end) line_end = text.find(dialect_.line_end, at);
        if (line_end == npos && !is_all) return npos;
      }
    }

    const std::string_view line = text.substr(0, line_end);
    if (!is_quoted) {
      std::string_view cell = line.substr(at);
      cell = cell.substr(0, cell.find(dialect_.separator));
      at += cell.size();
      while (at == line.size() && cell.ends_with('\r')) cell.remove_suffix(1);
      cells_.push_back({cell});
    }
    if (at == line.size() || damage_ != Damage::none) return std::min(line.size() + 1, text.size());
  }
}

// Returns where the blanks after the closing quote end, or npos if there is no such quote.
size_t CsvRows::add_quoted(std::string_view text, size_t quote) {
  Cell& cell = cells_.emplace_back();
  size_t end = text.find('"', quote + 1);
  while (end != npos && end + 1 < text.size() && text[end + 1] == '"') {
    cell.has_doubled_quotes = true;
    end = text.find('"', end + 2);
  }
  cell.text = text.substr(quote + 1, end - quote - 1);
  if (end == npos) return npos;
  const auto is_blank = [this](char byte) {
    return byte == ' ' || (byte == '\r' && dialect_.line_end != '\r');
  };
  for (++end; end < text.size() && is_blank(text[end]);) ++end;
  return end;
}

std::string_view CsvRows::cell(size_t index, std::string& scratch) const {
  std::string_view text = cells_[index].text;
  if (!cells_[index].has_doubled_quotes) return text;
  scratch.clear();
  for (size_t quote = text.find('"'); quote != npos; quote = text.find('"')) {
    scratch += text.substr(0, quote + 1);
    text.remove_prefix(quote + 2);
  }
  return scratch += text;
}

bool CsvRows::is_blank(size_t index) const {
  return cells_[index].text.find_first_not_of(ascii::white_space) == npos;
}

bool CsvRows::is_blank_from(size_t index) const {
  while (index < cells_.size() && is_blank(index)) ++index;
  return index >= cells_.size();
}

}  // namespace ballpark

#include "records/csv_header.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "input/ascii.hpp"
#include "input/record_signs.hpp"
#include "records/record_reader.hpp"
#include "text/icu.hpp"

namespace ballpark {
namespace {

constexpr size_t most_rows_searched = 30;

std::string folded(std::string_view name) { return normalized(ascii::trimmed(name), NormalForm::folded); }

// Excel's first line "sep=;".
std::optional<char> declared_separator(std::string_view head) {
  const std::string_view line = ascii::trimmed(head.substr(0, head.find_first_of("\r\n")), "\"");
  const bool is_declared = line.size() > 4 && ascii::lowered(line.substr(0, 4)) == "sep=";
  return is_declared ? std::optional(line[4]) : std::nullopt;
}

size_t filled_count(const CsvHeader& row) {
  return row.names.size() - static_cast<size_t>(std::ranges::count(row.names, ""));
}

// The rows that could be the header. A title or a note has fewer cells than it has, or an empty row below.
std::vector<CsvHeader> possible_headers(std::string_view head, CsvDialect dialect, bool has_sep_line) {
  MemorySource source(head);
  Lookahead text(source);
  CsvRows rows(text, dialect);
  std::vector<CsvHeader> found;
  std::string scratch;
  size_t fullest = 0;
  if (has_sep_line) rows.next();
  for (size_t count = 0; count < most_rows_searched && rows.next(); ++count) {
    CsvHeader row{dialect, rows.first_line(), {}, !found.empty()};
    for (size_t index = 0; index < rows.size(); ++index) {
      row.names.emplace_back(ascii::trimmed(rows.cell(index, scratch)));
    }
    while (!row.names.empty() && row.names.back().empty()) row.names.pop_back();
    const size_t filled = filled_count(row);
    if (filled == 0) fullest = 0;
    if (filled <= fullest || rows.damage() != CsvRows::Damage::none) continue;
    fullest = filled;
    found.push_back(std::move(row));
  }
  return found;
}

// A row of data may hold the name too, and so may a list in its text that another separator splits.
bool is_better(const CsvHeader& row, const CsvHeader& kept) {
  const size_t filled = filled_count(row);
  const size_t rival = filled_count(kept);
  if (row.line != kept.line && row.dialect.separator != kept.dialect.separator &&
      std::min(filled, rival) > 1) {
    return row.line < kept.line;
  }
  return filled > rival && (row.line <= kept.line || filled >= 2 * rival);
}

// True if the header has a space after its first separator, as the rows will.
bool is_spaced(std::string_view head, const CsvHeader& header) {
  for (int64_t line = 1; line < header.line; ++line)
    head.remove_prefix(head.find(header.dialect.line_end) + 1);
  const size_t separator = head.find(header.dialect.separator);
  return header.names.size() > 1 && head.substr(separator + 1).starts_with(' ');
}

}  // namespace

std::optional<size_t> CsvHeader::index_of(const std::string& name) const {
  const bool is_exact = std::ranges::count(names, name) > 0;
  const std::string wanted = folded(name);
  std::optional<size_t> found;
  for (size_t index = 0; index < names.size(); ++index) {
    if (is_exact ? names[index] != name : folded(names[index]) != wanted) continue;
    if (found) {
      throw InputError(fmt::format("columns {} and {} are both called '{}'", *found + 1, index + 1, name));
    }
    found = index;
  }
  return found;
}

CsvHeader find_header(std::string_view head, char line_end, const std::string& name) {
  const std::optional<char> declared = declared_separator(head);
  const std::string wanted = folded(name);
  CsvHeader best;
  CsvHeader likeliest;  // for the message, if none has the name
  for (const char separator : declared ? std::string(1, *declared) : std::string(usual_separators)) {
    for (const CsvHeader& row : possible_headers(head, {separator, line_end, true}, declared.has_value())) {
      if (is_better(row, likeliest)) likeliest = row;
      const auto is_wanted = [&](const std::string& cell) { return folded(cell) == wanted; };
      if (std::ranges::any_of(row.names, is_wanted) && is_better(row, best)) best = row;
    }
  }
  if (best.names.empty()) throw UnknownColumn(name, likeliest.names);
  best.dialect.skips_spaces = is_spaced(head, best);
  return best;
}

}  // namespace ballpark

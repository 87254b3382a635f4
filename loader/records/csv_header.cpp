#include "records/csv_header.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "input/ascii.hpp"
#include "input/number.hpp"
#include "input/record_signs.hpp"
#include "input/utf8.hpp"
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
  if (is_declared && !utf8::is_ascii(line[4]))
    throw InputError("the separator in its sep= line is not ASCII");
  return is_declared ? std::optional(line[4]) : std::nullopt;
}

size_t filled_count(const CsvHeader& row) {
  return row.names.size() - static_cast<size_t>(std::ranges::count(row.names, ""));
}

// True if a space follows the separator after the row's first cell, which may itself hold one.
bool is_spaced(const CsvRows& rows) {
  const std::string_view first = rows.cells().front().text;
  const std::string_view rest =
      rows.text().substr(static_cast<size_t>(first.data() - rows.text().data()) + first.size());
  return rest.substr(rest.find(rows.dialect().separator) + 1).starts_with(' ');
}

// The rows that could be the header. A title or a note has fewer cells than it has, or an empty row below.
std::vector<CsvHeader> possible_headers(std::string_view head, CsvDialect dialect, bool has_sep_line) {
  CsvSample sample(head, dialect);
  CsvRows& rows = sample.rows;
  std::vector<CsvHeader> found;
  std::string scratch;
  size_t fullest = 0;
  if (has_sep_line) rows.next();
  for (size_t count = 0; count < most_rows_searched && rows.next(); ++count) {
    CsvHeader row{.dialect = dialect,
                  .line = rows.first_line(),
                  .width = rows.size(),
                  .is_quoted = rows.has_opening_quote() && !rows.has_loose_quote()};
    if (!found.empty()) {
      row.warnings.emplace_back("what stands above the header is left out",
                                fmt::format(" (the header is line {})", row.line));
    }
    for (size_t index = 0; index < rows.size(); ++index) {
      row.names.emplace_back(ascii::trimmed(rows.cell(index, scratch)));
    }
    while (!row.names.empty() && row.names.back().empty()) row.names.pop_back();
    const size_t filled = filled_count(row);
    if (filled == 0) fullest = 0;
    if (filled <= fullest || rows.damage() != CsvRows::Damage::none) continue;
    fullest = filled;
    // The rows will be spaced as their header is.
    row.dialect.skips_spaces = row.names.size() > 1 && is_spaced(rows);
    found.push_back(std::move(row));
  }
  return found;
}

// A row of data may hold the name too, and so may a list in its text that another separator splits.
// So the earlier of two rows wins, unless the later is split alike and has twice as many names. Of two ways
// to split one row, the one that gives more names wins.
bool is_better(const CsvHeader& row, const CsvHeader& kept) {
  const size_t filled = filled_count(row);
  const size_t rival = filled_count(kept);
  if (row.line != kept.line && row.dialect.separator != kept.dialect.separator &&
      std::min(filled, rival) > 1) {
    return row.line < kept.line;
  }
  return filled > rival && (row.line <= kept.line || filled >= 2 * rival);
}

// Most programs that write tabs quote nothing, so there a cell may just begin with a quotation.
CsvDialect dialect_of(char separator, char line_end, const TableOptions& options) {
  return {.separator = separator,
          .line_end = line_end,
          .skips_spaces = true,
          .quoting = options.quoting.value_or(Quoting::doubled),
          .allows_loose_quotes = !options.quoting && (separator == '\t' || separator == line_end)};
}

// The first rows below the header, by their cells. The quoting may not be known yet, so the caller tries
// each.
struct FirstRows {
  std::vector<size_t> widths;
  bool have_quoted_names = true;  // in their first cells
  bool are_numbered = true;
  bool may_be_prose = false;  // a last cell is empty, or starts as the words after a comma do
};

FirstRows first_rows(std::string_view head, const CsvHeader& header, Quoting quoting) {
  CsvDialect dialect = header.dialect;
  dialect.quoting = quoting;
  dialect.skips_spaces = false;
  CsvSample sample(head, dialect);
  CsvRows& rows = sample.rows;
  FirstRows found;
  const bool is_cut = head.size() == header_reach;
  size_t read = 0;
  while (found.widths.size() < most_rows_searched && rows.next()) {
    read += rows.text().size();
    if (rows.first_line() <= header.line || rows.is_blank_from(0)) continue;
    if (is_cut && read == head.size() && !found.widths.empty()) break;
    found.widths.push_back(rows.size());
    const CsvRows::Cell& first = rows.cells().front();
    const CsvRows::Cell& last = rows.cells().back();
    found.have_quoted_names = found.have_quoted_names && first.is_quoted;
    found.are_numbered = found.are_numbered && first.text == std::to_string(found.widths.size());
    found.may_be_prose =
        found.may_be_prose || (!last.is_quoted && (last.text.empty() || last.text[0] == ' '));
  }
  return found;
}

std::vector<Quoting> quotings_to_try(const TableOptions& options) {
  if (options.quoting) return {*options.quoting};
  return {Quoting::doubled, Quoting::backslash, Quoting::none};
}

// R starts each row with its name, and writes no cell for that in the header. If the rows are so, this adds
// the column and returns true.
bool add_row_names(std::string_view head, CsvHeader& header, const TableOptions& options) {
  for (const Quoting quoting : quotings_to_try(options)) {
    const FirstRows rows = first_rows(head, header, quoting);
    const auto is_wider = [&](size_t width) { return width == header.width + 1; };
    if (rows.widths.empty() || rows.may_be_prose || !std::ranges::all_of(rows.widths, is_wider)) continue;
    if (!header.is_quoted || !rows.have_quoted_names) {
      if (!rows.are_numbered || rows.widths.size() == 1) continue;
      header.warnings.emplace_back(
          "each row has one cell more than the header, and its first is taken for the row's number");
    }
    header.has_row_names = true;
    header.names.emplace(header.names.begin());
    ++header.width;
    return true;
  }
  return false;
}

// Names the columns by number. The separator is the one that cuts the most rows as it cuts the first.
CsvHeader numbered_columns(std::string_view head, char line_end, const TableOptions& options) {
  const std::optional<char> declared = declared_separator(head);
  CsvHeader best{.dialect = dialect_of(declared.value_or(line_end), line_end, options),
                 .line = declared ? 1 : 0,
                 .width = 1};
  double best_share = declared ? 0 : 0.5;
  std::string fitting;  // the separators that cut all rows alike
  // Of two that fit, the one that is rarer in text is the likelier.
  for (const char separator : declared ? std::string(1, *declared) : std::string("\t|;,")) {
    CsvHeader header{dialect_of(separator, line_end, options), best.line};
    for (const Quoting quoting : quotings_to_try(options)) {
      const std::vector<size_t> widths = first_rows(head, header, quoting).widths;
      if (widths.empty()) break;
      header.width = widths.front();
      const double share =
          static_cast<double>(std::ranges::count(widths, header.width)) / static_cast<double>(widths.size());
      // Cut with no regard to quotes, the text of one quoted column could pass for several.
      if (header.width == 1 && share == 1) break;
      if (header.width == 1) continue;
      if (share == 1 && !fitting.ends_with(separator)) fitting += separator;
      if (share <= best_share) continue;
      best = header;
      best_share = share;
    }
  }
  if (!declared && best.width > 1 && best.dialect.separator != '\t' && fitting.size() != 1) {
    best.warnings.emplace_back(
        fmt::format("the separator is taken to be '{}'; a first line such as sep=; names another",
                    best.dialect.separator));
  }
  for (size_t number = 1; number <= best.width; ++number) best.names.push_back(std::to_string(number));
  best.dialect.skips_spaces = false;
  return best;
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

CsvHeader find_header(std::string_view head, char line_end, const std::string& name,
                      const TableOptions& options) {
  if (options.no_header) {
    CsvHeader header = numbered_columns(head, line_end, options);
    if (!header.index_of(name)) throw UnknownColumn(name, header.names);
    return header;
  }
  const std::optional<char> declared = declared_separator(head);
  const std::string separators = declared ? std::string(1, *declared) : std::string(usual_separators);
  const std::string wanted = folded(name);
  CsvHeader best;
  CsvHeader likeliest;  // for the message, if none has the name
  for (const char separator : separators) {
    for (const CsvHeader& row :
         possible_headers(head, dialect_of(separator, line_end, options), declared.has_value())) {
      if (is_better(row, likeliest)) likeliest = row;
      const auto is_wanted = [&](const std::string& cell) { return folded(cell) == wanted; };
      if (std::ranges::any_of(row.names, is_wanted) && is_better(row, best)) best = row;
    }
  }
  if (best.names.empty()) {
    throw UnknownColumn(name, likeliest.names,
                        head.substr(0, head.find(line_end)).find("\" \"") != std::string_view::npos
                            ? "; if spaces separate its cells, put a line 'sep= ' above them"
                            : "; if it has no header, --no-header names them 1, 2 and so on");
  }
  if (const auto number = parse_number<size_t>(name); number && *number >= 1 && *number <= best.width) {
    best.warnings.emplace_back("the first row is taken for the header; --no-header reads it as a record");
  }

  if (best.width > 1 || declared) {
    add_row_names(head, best, options);
    return best;
  }
  // One name shows no separator, but rows that start with their own names would.
  for (const char separator : separators) {
    best.dialect = dialect_of(separator, line_end, options);
    best.dialect.skips_spaces = false;
    if (add_row_names(head, best, options)) return best;
  }
  // With one name and no separator in the header, a comma in a row is text.
  best.dialect.separator = line_end;
  best.dialect.allows_loose_quotes = !options.quoting && !best.is_quoted;
  return best;
}

}  // namespace ballpark

#include "records/csv_quoting.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace ballpark {
namespace {

constexpr size_t quoting_reach = size_t{64} << 10U;

// What a backslash is, if backslashes escape, by the byte after it.
enum class Backslash : uint8_t { escape, text };

bool has_backslash(std::string_view text, CsvDialect dialect, Backslash kind) {
  dialect.escapes_only_quotes = false;
  for (size_t at = text.find('\\'); at != std::string_view::npos && at + 1 < text.size();
       at = text.find('\\', at + 2)) {
    if (dialect.is_escapable(text[at + 1], false) == (kind == Backslash::escape)) return true;
  }
  return false;
}

bool has_quoted_escape(const CsvRows& rows) {
  return std::ranges::any_of(rows.cells(),
                             [](const auto& cell) { return cell.is_quoted && cell.has_escapes; });
}

// A program that quotes would have quoted such a cell.
bool has_bare_quote(const CsvRows& rows) {
  return std::ranges::any_of(rows.cells(), [](const auto& cell) {
    return !cell.is_quoted && cell.text.find('"') != std::string_view::npos;
  });
}

}  // namespace

// Each count but the first is of rows.
struct QuotingDetector::Evidence {
  int64_t unfit_lines = 0;
  int64_t needing_quotes = 0;  // they fit the header only if their quotes are quoting
  int64_t with_escapes = 0;    // inside quotes
  int64_t joining_lines = 0;   // which would fit as rows of their own
  int64_t broken_by_quotes = 0;
  int64_t with_bare_quotes = 0;
};

QuotingDetector::QuotingDetector(const CsvHeader& header, bool is_given)
    : header_(header),
      is_given_(is_given),
      has_weighed_backslashes_(is_given && header.dialect.quoting != Quoting::backslash),
      are_quotes_settled_(header.is_quoted),
      is_known_to_quote_(header.is_quoted) {}

void QuotingDetector::check(CsvRows& rows) {
  // A cell may seem loose for an escape on one of its later lines.
  const bool is_first_loose = rows.has_loose_quote() && !std::exchange(has_met_loose_quote_, true);
  if (!has_weighed_backslashes_ &&
      (is_first_loose || has_backslash(rows.text(), rows.dialect(), Backslash::escape))) {
    weigh_backslashes(rows);
  }
  if (!rows.has_opening_quote() || is_given_ || rows.dialect().quoting != Quoting::doubled) return;

  // Quotes around a plain cell tell nothing, so they are no reason to look again.
  if (!are_quotes_settled_ && (!has_weighed_quotes_ || rows.spans_lines() || rows.has_loose_quote() ||
                               !fits(rows) || has_quoted_escape(rows) || !fits_as_lines(rows))) {
    weigh_quotes(rows);
  }
  // By now its quotes may have been read as text.
  if (rows.has_opening_quote() && rows.damage() == CsvRows::Damage::none) note_doubtful_quotes(rows);
}

// For the warnings: the row's quotes were taken for quoting, and might have been text.
void QuotingDetector::note_doubtful_quotes(const CsvRows& rows) {
  // A tab is so rare in text that lines with the right number of them are suspect in any file.
  const bool is_tabbed = rows.dialect().separator == '\t' && !header_.is_quoted;
  if (rows.spans_lines()) {
    if ((is_tabbed || !is_known_to_quote_) && fits_as_lines(rows)) joined_lines_.add(rows.first_line());
  } else if (!is_known_to_quote_ && (rows.dialect().allows_loose_quotes || has_quotes_as_text_) &&
             std::ranges::any_of(rows.cells(), &CsvRows::Cell::is_quoted)) {
    dropped_quotes_.add(rows.first_line());
  }
}

void QuotingDetector::weigh_backslashes(CsvRows& rows) {
  const size_t size = rows.text().size() + quoting_reach;
  const std::string_view sample = rows.look_ahead(size);
  has_weighed_backslashes_ = has_backslash(sample, rows.dialect(), Backslash::escape);
  if (!has_weighed_backslashes_) return rows.read_again(rows.dialect());
  CsvDialect escaping = rows.dialect();
  escaping.quoting = Quoting::backslash;
  escaping.allows_loose_quotes = false;
  escaping.escapes_only_quotes = has_backslash(sample, escaping, Backslash::text);
  if (is_given_) return rows.read_again(escaping);

  const Evidence without = evidence_in(sample, sample.size() == size, rows.dialect());
  const Evidence with = evidence_in(sample, sample.size() == size, escaping);
  if (with.unfit_lines == without.unfit_lines && !escaping.escapes_only_quotes) {
    warnings_.emplace_back("backslashes are read as text; --quote backslash reads them as escapes",
                           fmt::format(" (the first at line {})", rows.first_line()));
  }
  rows.read_again(with.unfit_lines < without.unfit_lines ? escaping : rows.dialect());
}

void QuotingDetector::weigh_quotes(CsvRows& rows) {
  has_weighed_quotes_ = true;
  CsvDialect dialect = rows.dialect();
  const size_t size = rows.text().size() + quoting_reach;
  const std::string_view sample = rows.look_ahead(size);
  const Evidence found = evidence_in(sample, sample.size() == size, dialect);
  const int64_t for_quoting = found.needing_quotes + found.with_escapes;
  const int64_t for_text = found.broken_by_quotes + found.with_bare_quotes;
  are_quotes_settled_ = for_quoting + for_text + found.joining_lines > 0;
  is_known_to_quote_ = for_quoting > 0;
  has_quotes_as_text_ = for_text > 0;

  // Most programs that write tabs quote nothing, and nearly all that write commas do. Any line fits one
  // column, so there the fit says nothing.
  int64_t against_quoting = found.joining_lines + (found.needing_quotes == 0 ? for_text : 0);
  if (dialect.has_one_column()) against_quoting = found.broken_by_quotes;
  if (dialect.allows_loose_quotes && against_quoting > for_quoting) {
    dialect.quoting = Quoting::none;
    if (for_text == 0 || for_quoting > 0) {
      warnings_.emplace_back(
          "quotes are read as text, and each line as a row; --quote double lets a quoted cell span lines",
          fmt::format(" (the first at line {})", rows.first_line()));
    }
  }
  rows.read_again(dialect);
}

QuotingDetector::Evidence QuotingDetector::evidence_in(std::string_view sample, bool is_cut,
                                                       CsvDialect dialect) const {
  dialect.allows_loose_quotes = false;
  CsvSample all(sample, dialect);
  CsvRows& rows = all.rows;
  Evidence found;
  for (size_t read = 0; rows.next();) {
    read += rows.text().size();
    const bool is_fit = fits(rows);
    if (is_cut && read == sample.size()) break;
    if (rows.damage() == CsvRows::Damage::none && rows.is_blank_from(0)) continue;
    if (!is_fit) found.unfit_lines += rows.last_line() - rows.first_line() + 1;
    found.with_bare_quotes += has_bare_quote(rows) ? 1 : 0;
    if (!rows.has_opening_quote()) continue;
    if (!is_fit) {
      found.broken_by_quotes += rows.damage() != CsvRows::Damage::none || fits_as_lines(rows) ? 1 : 0;
    } else if (!fits_as_lines(rows)) {
      ++found.needing_quotes;
    } else if (has_quoted_escape(rows)) {
      ++found.with_escapes;
    } else if (rows.spans_lines()) {
      ++found.joining_lines;
    }
  }
  return found;
}

bool QuotingDetector::fits(const CsvRows& rows) const {
  return rows.damage() == CsvRows::Damage::none && rows.size() >= header_.names.size() &&
         rows.is_blank_from(header_.width);
}

// True if the row's first and last lines each have the header's cells when quotes mean nothing. Between them
// may be the blank lines and comments of a tagged corpus.
bool QuotingDetector::fits_as_lines(const CsvRows& rows) const {
  const CsvDialect& dialect = rows.dialect();
  std::string_view text = rows.text();
  if (text.ends_with(dialect.line_end)) text.remove_suffix(1);
  const auto line_fits = [&](std::string_view line) {
    return static_cast<size_t>(std::ranges::count(line, dialect.separator)) + 1 == header_.width;
  };
  return line_fits(text.substr(0, text.find(dialect.line_end))) &&
         line_fits(text.substr(text.rfind(dialect.line_end) + 1));
}

Warnings QuotingDetector::warnings() const {
  Warnings all = warnings_;
  joined_lines_.tell("quotes join lines that could be rows of their own; --quote none reads each as a row",
                     all);
  if (!is_known_to_quote_)
    dropped_quotes_.tell("quotes around cells are dropped; --quote none keeps them", all);
  return all;
}

}  // namespace ballpark

#include <fmt/core.h>

#include "input/ascii.hpp"
#include "records/csv_header.hpp"
#include "records/csv_quoting.hpp"
#include "records/record_reader.hpp"

namespace ballpark {
namespace {

class CsvReader final : public RecordReader {
 public:
  CsvReader(Lookahead& text, char line_end, const RecordRequest& request)
      : header_(find_header(text.peek(header_reach), line_end, request.names.front(), request.table)),
        has_header_(!request.table.no_header),
        rows_(text, header_.dialect),
        quoting_(header_, request.table.quoting.has_value()) {
    for (const std::string& name : request.expected) {
      if (!header_.index_of(name)) throw UnknownColumn(name, header_.names);
    }
    for (const std::string& name : request.names) columns_.push_back({header_.index_of(name)});
    // Passes the header, and what stands above it.
    while (rows_.first_line() < header_.line && rows_.next()) {
    }
  }

  bool read(Record& record) override {
    do {
      if (!rows_.next()) return false;
      quoting_.check(rows_);
    } while (rows_.damage() == CsvRows::Damage::none && is_no_record());
    record.line = rows_.first_line();
    const size_t wanted = columns_.front().index.value_or(0);
    if (rows_.damage() != CsvRows::Damage::none || !rows_.is_blank_from(header_.width) ||
        rows_.size() <= wanted) {
      record.damage = damage();
      return true;
    }
    if (rows_.size() < header_.names.size()) short_rows_.add(record.line);
    total_line_ = is_total() ? record.line : 0;
    for (size_t at = 0; at < columns_.size(); ++at) {
      auto& [index, scratch] = columns_[at];
      if (!index || *index >= rows_.size()) continue;
      const CsvRows::Cell& cell = rows_.cells()[*index];
      if (header_.is_quoted && !cell.is_quoted && cell.text == "NA") missing_values_.add(record.line);
      record.values[at] = rows_.cell(*index, scratch);
    }
    return true;
  }

  Warnings warnings() const override {
    Warnings all = header_.warnings;
    append(all, quoting_.warnings());
    repeated_headers_.tell(header_.width > 1 ? "rows that repeat the header are left out"
                                             : "rows that repeat the only column's name are read as records",
                           all);
    short_rows_.tell("some rows have fewer cells than the header", all);
    missing_values_.tell("cells that hold NA, as R writes a missing value, are read as that text", all);
    if (total_line_ != 0) {
      all.emplace_back("the last row looks like a total, and is read as a record",
                       fmt::format(" (line {})", total_line_));
    }
    return all;
  }

  std::vector<std::string> column_names() const override { return header_.names; }

 private:
  struct Column {
    std::optional<size_t> index;
    std::string scratch{};
  };

  bool is_no_record() {
    // A table of one column writes its empty cell as "", to tell it from an empty row.
    if (rows_.is_blank_from(0)) return header_.width > 1 || !rows_.has_opening_quote();
    if (!has_header_ || !repeats_header()) return false;
    repeated_headers_.add(rows_.first_line());
    return header_.width > 1;
  }

  // As where files were joined, each perhaps with its byte-order mark.
  bool repeats_header() {
    constexpr std::string_view mark = "\xef\xbb\xbf";
    const auto names = std::span(header_.names).subspan(header_.has_row_names ? 1 : 0);
    // Every row comes here, so a length or a first byte rules it out before anything is trimmed.
    constexpr size_t most_padding = 64;
    if (rows_.size() < names.size() || rows_.cells()[0].text.size() > names[0].size() + most_padding)
      return false;
    for (size_t index = 0; index < names.size(); ++index) {
      std::string_view cell = rows_.cell(index, name_scratch_);
      if (cell.starts_with(mark)) cell = ascii::trimmed(cell.substr(mark.size()), "\"");
      if (!cell.empty() && cell[0] > ' ' && !names[index].starts_with(cell[0])) return false;
      if (ascii::trimmed(cell) != names[index]) return false;
    }
    return rows_.is_blank_from(names.size());
  }

  std::string damage() const {
    std::string cause;
    std::string_view advice;
    if (rows_.damage() == CsvRows::Damage::open_quote) {
      cause = "a quote is never closed";
      advice = "; --quote none reads quotes as text";
    } else if (rows_.damage() == CsvRows::Damage::text_after_quote) {
      cause = "text follows a closing quote";
      advice = "; a quote inside a cell must be doubled, unless --quote says otherwise";
    } else {
      cause = fmt::format("it has {} cell{}, and the {} has {}", rows_.size(), rows_.size() == 1 ? "" : "s",
                          has_header_ ? "header" : "first row", header_.names.size());
      if (rows_.text().find_first_of("\"\\") != std::string_view::npos)
        advice = "; --quote says how cells are quoted";
    }
    if (rows_.spans_lines()) {
      cause += fmt::format(" (the record runs to line {})", rows_.last_line());
    }
    return cause.append(advice);
  }

  bool is_total() const {
    const std::string_view label = rows_.cells().front().text;
    return label.size() == 5 && ascii::to_lower(label[0]) == 't' && ascii::lowered(label) == "total";
  }

  CsvHeader header_;
  bool has_header_;
  CsvRows rows_;
  QuotingDetector quoting_;
  std::vector<Column> columns_;
  std::string name_scratch_;
  Sightings repeated_headers_;
  Sightings short_rows_;
  Sightings missing_values_;
  int64_t total_line_ = 0;
};

}  // namespace

std::unique_ptr<RecordReader> csv_reader(Lookahead& text, char line_end, const RecordRequest& request) {
  return std::make_unique<CsvReader>(text, line_end, request);
}

}  // namespace ballpark

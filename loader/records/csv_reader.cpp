#include <fmt/core.h>

#include "input/ascii.hpp"
#include "records/csv_header.hpp"
#include "records/record_reader.hpp"

namespace ballpark {
namespace {

constexpr size_t header_reach = size_t{256} << 10U;

class CsvReader final : public RecordReader {
 public:
  CsvReader(Lookahead& text, char line_end, std::span<const std::string> names)
      : header_(find_header(text.peek(header_reach), line_end, names.front())), rows_(text, header_.dialect) {
    for (const std::string& name : names) columns_.push_back({header_.index_of(name)});
    while (rows_.first_line() < header_.line && rows_.next()) {
    }
    width_ = std::max(rows_.size(), header_.names.size());
  }

  bool read(Record& record) override {
    do {
      if (!rows_.next()) return false;
    } while (rows_.damage() == CsvRows::Damage::none && rows_.is_blank_from(0));
    record.line = rows_.first_line();
    record.damage = damage();
    if (!record.damage.empty()) return true;
    if (rows_.size() < header_.names.size()) short_rows_.add(record.line);
    total_line_ = is_total() ? record.line : 0;
    for (size_t at = 0; at < columns_.size(); ++at) {
      auto& [index, scratch] = columns_[at];
      if (index && *index < rows_.size()) record.values[at] = rows_.cell(*index, scratch);
    }
    return true;
  }

  Warnings warnings() const override {
    Warnings all;
    if (header_.has_text_above) {
      all.emplace_back("what stands above the header is left out",
                       fmt::format(" (the header is line {})", header_.line));
    }
    short_rows_.tell("some rows have fewer cells than the header", all);
    if (total_line_ != 0) {
      all.emplace_back("the last row looks like a total, and is read as a record",
                       fmt::format(" (line {})", total_line_));
    }
    return all;
  }

 private:
  struct Column {
    std::optional<size_t> index;
    std::string scratch{};
  };

  std::string damage() const {
    std::string cause;
    if (rows_.damage() == CsvRows::Damage::open_quote) {
      cause = "a quote is never closed";
    } else if (rows_.damage() == CsvRows::Damage::text_after_quote) {
      cause = "text follows a closing quote; a quote inside a cell must be doubled";
    } else if (!rows_.is_blank_from(width_) || rows_.size() <= columns_.front().index) {
      cause = fmt::format("it has {} cell{}, and the header has {}", rows_.size(),
                          rows_.size() == 1 ? "" : "s", header_.names.size());
    }
    if (cause.empty() || rows_.last_line() == rows_.first_line()) return cause;
    return fmt::format("{} (the record runs to line {})", cause, rows_.last_line());
  }

  bool is_total() {
    const std::string_view label = rows_.cell(0, label_scratch_);
    return label.size() == 5 && ascii::lowered(label) == "total";
  }

  CsvHeader header_;
  CsvRows rows_;
  size_t width_ = 0;  // columns with no name count
  std::vector<Column> columns_;
  std::string label_scratch_;
  Sightings short_rows_;
  int64_t total_line_ = 0;
};

}  // namespace

std::unique_ptr<RecordReader> csv_reader(Lookahead& text, char line_end, std::span<const std::string> names) {
  return std::make_unique<CsvReader>(text, line_end, names);
}

}  // namespace ballpark

#include <fmt/core.h>
#include <simdjson.h>

#include <algorithm>

#include "input/ascii.hpp"
#include "input/number.hpp"
#include "records/record_reader.hpp"

namespace ballpark {
namespace {

namespace json = simdjson::ondemand;

// Deeper members are neither found nor listed.
constexpr size_t deepest_name = 16;
constexpr size_t most_names_kept = 100;

struct Damaged {
  std::string cause;
};

bool is_same_but_for_case(std::string_view first, std::string_view second) {
  return std::ranges::equal(first, second, {}, ascii::to_lower, ascii::to_lower);
}

// A number stays as it is written. Python writes NaN and Infinity, which JSON lacks.
std::optional<std::string_view> scalar_of(json::value& value) {
  const std::string_view token = value.raw_json_token();
  if (token.starts_with('"')) return value.get_string().value();
  const std::string_view word = ascii::trimmed(token);
  if (word == "null") return std::nullopt;
  if (word == "true" || word == "false" || parse_number<double>(word)) return word;
  throw Damaged{"it is not valid JSON: a value is no string, number, true, false or null"};
}

class JsonReader final : public RecordReader {
 public:
  JsonReader(Lookahead& text, char line_end, std::span<const std::string> names)
      : text_(text), line_end_(line_end), names_(names), joined_(names.size()) {}

  bool read(Record& record) override {
    do {
      if (!next_line()) {
        if (!has_first_name_ && !names_seen_.empty()) throw UnknownColumn(names_.front(), names_seen_);
        return false;
      }
    } while (ascii::trimmed(line_).empty());
    record.line = line_number_;
    try {
      parse(record);
    } catch (const Damaged& damaged) {
      record.damage = damaged.cause;
    } catch (const simdjson::simdjson_error& error) {
      if (error.error() == simdjson::MEMALLOC) throw std::bad_alloc();
      record.damage = fmt::format("it is not valid JSON: {}", error.what());
    }
    return true;
  }

 private:
  bool next_line() {
    line_.clear();
    ++line_number_;
    for (std::string_view piece; !(piece = text_.peek_piece()).empty();) {
      const size_t end = piece.find(line_end_);
      line_ += piece.substr(0, end);
      if (line_.size() > max_record_size) refuse_long_record(line_number_);
      text_.consume(end == std::string_view::npos ? piece.size() : end + 1);
      if (end != std::string_view::npos) return true;
    }
    return !line_.empty();
  }

  void parse(Record& record) {
    const std::string_view trimmed = ascii::trimmed(line_);
    if (!trimmed.starts_with('{') || !trimmed.ends_with('}')) {
      throw Damaged{"it is not a whole JSON object on one line"};
    }
    const size_t size = line_.size();
    line_.append(simdjson::SIMDJSON_PADDING, ' ');
    json::document document = parser_.iterate(line_.data(), size, line_.size());
    path_.clear();
    read_members(document.get_object(), record, 1);
    if (document.current_location().error() == simdjson::SUCCESS) {
      throw Damaged{"more follows the JSON object on its line"};
    }
  }

  // `path_` holds the names around the object, each with its dot.
  void read_members(json::object object, Record& record, size_t depth) {
    const size_t prefix_size = path_.size();
    for (json::field member : object) {
      path_.resize(prefix_size);
      path_ += member.unescaped_key().value();
      json::value& value = member.value();
      if (value.raw_json_token().starts_with('{')) {
        path_ += '.';
        if (depth < deepest_name) read_members(value.get_object(), record, depth + 1);
      } else {
        read_member(value, record);
      }
    }
  }

  void read_member(json::value& value, Record& record) {
    if (!has_first_name_ && names_seen_.size() < most_names_kept &&
        std::ranges::count(names_seen_, path_) == 0) {
      names_seen_.push_back(path_);
    }
    std::optional<size_t> first_match;  // a value can be read only once
    for (size_t at = 0; at < names_.size(); ++at) {
      if (record.values[at] ? path_ != names_[at] : !is_same_but_for_case(path_, names_[at])) continue;
      has_first_name_ = has_first_name_ || at == 0;
      if (first_match) {
        record.values[at] = record.values[*first_match];
      } else {
        record.values[at] = value.raw_json_token().starts_with('[') ? list_of(value, at) : scalar_of(value);
        first_match = at;
      }
    }
  }

  // Paragraphs, or authors.
  std::optional<std::string_view> list_of(json::value& list, size_t column) {
    std::string& joined = joined_[column];
    joined.clear();
    for (json::value item : list.get_array()) {
      if (item.raw_json_token().starts_with('{') || item.raw_json_token().starts_with('[')) {
        if (column != 0) return std::nullopt;
        throw Damaged{fmt::format("its '{}' is a list that holds lists or objects", names_.front())};
      }
      if (const auto text = scalar_of(item)) joined.append(joined.empty() ? "" : "; ").append(*text);
    }
    return joined;
  }

  Lookahead& text_;
  char line_end_;
  std::span<const std::string> names_;
  std::vector<std::string> joined_;  // for each name
  json::parser parser_;
  std::string line_;
  int64_t line_number_ = 0;
  std::string path_;
  bool has_first_name_ = false;
  std::vector<std::string> names_seen_;
};

}  // namespace

std::unique_ptr<RecordReader> json_reader(Lookahead& text, char line_end,
                                          std::span<const std::string> names) {
  return std::make_unique<JsonReader>(text, line_end, names);
}

}  // namespace ballpark

#include <fmt/core.h>
#include <simdjson.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "input/ascii.hpp"
#include "records/json_names.hpp"
#include "records/json_objects.hpp"
#include "records/json_repair.hpp"
#include "records/record_reader.hpp"

namespace ballpark {
namespace {

namespace json = simdjson::ondemand;

// Deeper members are neither found nor listed.
constexpr size_t deepest_name = 16;
constexpr size_t most_names_shown = 100;
constexpr size_t most_names_listed = 1000;

struct Damaged {
  std::string cause;
};

// JSON's grammar allows 1e999, and Python writes NaN and Infinity.
bool is_number(std::string_view word) {
  double number = 0;
  const auto [stop, error] = std::from_chars(word.data(), word.data() + word.size(), number);
  return error != std::errc::invalid_argument && stop == word.data() + word.size();
}

// A number stays as it is written.
std::optional<std::string_view> scalar_of(json::value& value) {
  const std::string_view token = value.raw_json_token();
  if (token.starts_with('"')) return value.get_string().value();
  const std::string_view word = ascii::trimmed(token);
  if (word == "null") return std::nullopt;
  if (word == "true" || word == "false" || is_number(word)) return word;
  throw Damaged{"it is not valid JSON: a value is no string, number, true, false or null"};
}

class JsonReader final : public RecordReader {
 public:
  JsonReader(Lookahead& text, char line_end, const RecordRequest& request)
      : objects_(text, line_end), request_(request) {
    for (const std::string& name : request.names) columns_.push_back({'.' + name});
  }

  bool read(Record& record) override {
    if (!objects_.next()) {
      if (!columns_.front().was_found && !names_seen_.empty())
        throw UnknownColumn(request_.names.front(), names_seen_);
      return false;
    }
    record.line = objects_.line();
    record.damage = objects_.damage();
    if (!record.damage.empty()) return true;
    record.damage = parse(objects_.object(), record);
    if (record.damage.empty()) return true;
    // Few records need mending, so only those that have failed are searched for it.
    const std::string repaired = repaired_json(objects_.object());
    if (repaired != objects_.object()) record.damage = parse(repaired, record);
    return true;
  }

  Warnings warnings() const override {
    Warnings all;
    for (size_t at = 1; at < columns_.size(); ++at) {
      const std::string& name = request_.names[at];
      columns_[at].nested.tell(
          fmt::format("'{0}' is left out where it holds an object; a member of it is named like '{0}.name'",
                      name),
          all);
      if (!columns_[at].was_found && columns_[at].nested.count == 0 &&
          std::ranges::count(request_.expected, name) > 0) {
        all.emplace_back(fmt::format("no record has '{}'", name));
      }
    }
    return all;
  }

  std::vector<std::string> column_names() const override { return names_seen_; }

 private:
  struct Column {
    std::string name;  // after a dot
    bool was_found = false;
    Sightings nested{};
    // These are of the current record.
    NameFit fit = NameFit::none;
    bool is_nested = false;
    std::string joined{};

    // True if a value that fits so is the column's, unless a better one comes.
    bool takes(NameFit other) const { return other > NameFit::leads_further && other >= fit; }
  };

  // Returns the damage, if there is any.
  std::string parse(std::string_view object, Record& record) {
    padded_.assign(object).append(simdjson::SIMDJSON_PADDING, ' ');
    steps_.clear();
    list_depth_ = 0;
    for (Column& column : columns_) {
      column.fit = NameFit::none;
      column.is_nested = false;
    }
    std::ranges::fill(record.values, std::nullopt);
    try {
      json::document document = parser_.iterate(padded_.data(), object.size(), padded_.size());
      read_members(document.get_object(), record);
      if (document.current_location().error() == simdjson::SUCCESS)
        return "more follows the JSON object on its line";
    } catch (const Damaged& damaged) {
      return damaged.cause;
    } catch (const simdjson::simdjson_error& error) {
      if (error.error() == simdjson::MEMALLOC) throw std::bad_alloc();
      return fmt::format("it is not valid JSON: {}", error.what());
    }
    for (size_t at = 1; at < columns_.size(); ++at) {
      if (!columns_[at].is_nested) continue;
      columns_[at].nested.add(record.line);
      if (columns_[at].fit != NameFit::none) record.values[at].reset();
    }
    return {};
  }

  void read_members(json::object object, Record& record) {
    steps_.emplace_back();
    for (json::field member : object) {
      steps_.back().key = member.unescaped_key().value();
      read_value(member.value(), record);
    }
    steps_.pop_back();
  }

  void read_value(json::value& value, Record& record) {
    const char opening = *value.raw_json_token().data();
    // Until the first column is found, the names are kept for the message that it is missing.
    const bool is_listing = request_.lists_columns || !columns_.front().was_found;
    if (opening != '{' && opening != '[') {
      if (is_listing) note_name();
      return read_scalar(value, record);
    }
    // Skipping an object would not check its syntax.
    bool is_wanted = is_listing || (opening == '{' && list_depth_ == 0);
    for (size_t at = 0; at < columns_.size(); ++at) {
      const NameFit fit = fit_of(columns_[at].name, steps_);
      is_wanted = is_wanted || fit != NameFit::none;
      if (columns_[at].takes(fit)) meet_list_or_object(at, fit, opening == '[', record);
    }
    if (!is_wanted || steps_.size() >= deepest_name) return;
    opening == '{' ? read_members(value.get_object(), record) : read_elements(value.get_array(), record);
  }

  // It is where the column's name leads. A list is joined, but not an object, or a list inside the list.
  void meet_list_or_object(size_t at, NameFit fit, bool is_list, Record& record) {
    const bool is_in_named_list =
        steps_.back().is_element() &&
        fit_of(columns_[at].name, std::span(steps_).first(steps_.size() - 1)) == fit;
    if (is_list && !is_in_named_list) {
      // So that an empty list gives the empty text.
      join(at, fit, "", record);
    } else if (at != 0) {
      columns_[at].is_nested = true;
    } else if (is_in_named_list) {
      throw Damaged{fmt::format(
          "its '{0}' is a list that holds lists or objects; their members are named like '{0}.text'",
          request_.names.front())};
    }
  }

  void read_elements(json::array list, Record& record) {
    steps_.emplace_back();
    ++list_depth_;
    for (json::value element : list) {
      ++steps_.back().element;
      read_value(element, record);
    }
    --list_depth_;
    steps_.pop_back();
  }

  void read_scalar(json::value& value, Record& record) {
    std::optional<std::string_view> text;
    bool was_read = false;  // a value can be read only once
    for (size_t at = 0; at < columns_.size(); ++at) {
      // Most members are at the top, where the length of a key rules it out.
      if (steps_.size() == 1 && steps_[0].key.size() + 1 != columns_[at].name.size()) continue;
      const NameFit fit = fit_of(columns_[at].name, steps_);
      if (!columns_[at].takes(fit)) continue;
      if (fit == NameFit::but_for_case && list_depth_ == 0 && record.values[at]) continue;
      if (!std::exchange(was_read, true)) text = scalar_of(value);
      Column& column = columns_[at];
      column.was_found = true;
      if (list_depth_ == 0) {
        record.values[at] = text;
        column.fit = text ? fit : NameFit::none;
        column.joined.clear();
      } else if (text) {
        join(at, fit, *text, record);
      }
    }
  }

  // Adds to what the record's lists have given, as with paragraphs or authors.
  void join(size_t at, NameFit fit, std::string_view text, Record& record) {
    Column& column = columns_[at];
    if (fit > column.fit || list_depth_ == 0) column.joined.clear();
    const bool is_item = steps_.back().is_element() || !text.empty();
    column.joined.append(is_item && !column.joined.empty() ? "; " : "").append(text);
    column.fit = fit;
    column.was_found = true;
    record.values[at] = column.joined;
  }

  void note_name() {
    if (!request_.lists_columns && names_seen_.size() == most_names_shown) return;
    std::string name = dotted_name(steps_);
    if (std::ranges::count(names_seen_, name) > 0) return;
    if (names_seen_.size() == most_names_listed) {
      throw InputError(fmt::format("its members have more names than the limit of {}", most_names_listed));
    }
    names_seen_.push_back(std::move(name));
  }

  JsonObjects objects_;
  const RecordRequest& request_;
  std::vector<Column> columns_;
  json::parser parser_;
  std::string padded_;
  std::vector<JsonStep> steps_;
  size_t list_depth_ = 0;
  std::vector<std::string> names_seen_;
};

}  // namespace

std::unique_ptr<RecordReader> json_reader(Lookahead& text, char line_end, const RecordRequest& request) {
  return std::make_unique<JsonReader>(text, line_end, request);
}

}  // namespace ballpark

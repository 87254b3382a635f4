#include <fmt/core.h>
#include <simdjson.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "input/ascii.hpp"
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

// One step from a record to a value in it.
struct Step {
  std::string_view key;
  int64_t element = -1;  // of a list, in place of a key
};

// How a name fits the steps to a value, from worst to best.
enum class Fit : uint8_t { none, leads_further, but_for_case, exact };

// Each part of the name follows a dot, and a key may hold dots itself. A name may give an element's number,
// or pass through the list to every element.
Fit fit_of(std::string_view name, std::span<const Step> steps) {
  if (steps.empty()) return name.empty() ? Fit::exact : Fit::leads_further;
  const auto after = [&](std::string_view part) {
    if (!name.starts_with('.')) return Fit::none;
    std::string_view rest = name.substr(1);
    const std::string_view start = rest.substr(0, part.size());
    if (!std::ranges::equal(start, part, {}, ascii::to_lower, ascii::to_lower)) return Fit::none;
    rest.remove_prefix(part.size());
    if (!rest.empty() && !rest.starts_with('.')) return Fit::none;
    return std::min(fit_of(rest, steps.subspan(1)), start == part ? Fit::exact : Fit::but_for_case);
  };
  const Step& step = steps.front();
  if (step.element < 0) return after(step.key);
  const bool may_be_number = name.size() > 1 && ascii::is_digit(name[1]);
  return std::max(fit_of(name, steps.subspan(1)),
                  may_be_number ? after(std::to_string(step.element)) : Fit::none);
}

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
    Fit fit = Fit::none;
    bool is_nested = false;
    std::string joined{};
  };

  // Returns the damage, if there is any.
  std::string parse(std::string_view object, Record& record) {
    padded_.assign(object).append(simdjson::SIMDJSON_PADDING, ' ');
    steps_.clear();
    list_depth_ = 0;
    for (Column& column : columns_) {
      column.fit = Fit::none;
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
      if (columns_[at].fit != Fit::none) record.values[at].reset();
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
    const bool is_listing = request_.lists_columns || !columns_.front().was_found;
    if (opening != '{' && opening != '[') {
      if (is_listing) note_name();
      return read_scalar(value, record);
    }
    bool is_wanted = is_listing || (opening == '{' && list_depth_ == 0);
    for (size_t at = 0; at < columns_.size(); ++at) {
      const Fit fit = fit_of(columns_[at].name, steps_);
      is_wanted = is_wanted || fit != Fit::none;
      if (fit <= Fit::leads_further || fit < columns_[at].fit) continue;
      const bool is_element = steps_.back().element >= 0 &&
                              fit_of(columns_[at].name, std::span(steps_).first(steps_.size() - 1)) == fit;
      if (opening == '[' && !is_element) {
        join(at, fit, "", record);
      } else if (at != 0) {
        columns_[at].is_nested = true;
      } else if (is_element) {
        throw Damaged{fmt::format(
            "its '{0}' is a list that holds lists or objects; their members are named like '{0}.text'",
            request_.names.front())};
      }
    }
    if (!is_wanted || steps_.size() >= deepest_name) return;
    opening == '{' ? read_members(value.get_object(), record) : read_elements(value.get_array(), record);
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
      if (steps_.size() == 1 && steps_[0].key.size() + 1 != columns_[at].name.size()) continue;
      const Fit fit = fit_of(columns_[at].name, steps_);
      if (fit <= Fit::leads_further || fit < columns_[at].fit) continue;
      if (fit == Fit::but_for_case && list_depth_ == 0 && record.values[at]) continue;
      if (!std::exchange(was_read, true)) text = scalar_of(value);
      Column& column = columns_[at];
      column.was_found = true;
      if (list_depth_ == 0) {
        record.values[at] = text;
        column.fit = text ? fit : Fit::none;
        column.joined.clear();
      } else if (text) {
        join(at, fit, *text, record);
      }
    }
  }

  // Adds to what the record's lists have given, as with paragraphs or authors.
  void join(size_t at, Fit fit, std::string_view text, Record& record) {
    Column& column = columns_[at];
    if (fit > column.fit || list_depth_ == 0) column.joined.clear();
    const bool is_element = steps_.back().element >= 0 || !text.empty();
    column.joined.append(is_element && !column.joined.empty() ? "; " : "").append(text);
    column.fit = fit;
    column.was_found = true;
    record.values[at] = column.joined;
  }

  void note_name() {
    if (!request_.lists_columns && names_seen_.size() == most_names_shown) return;
    std::string name;
    for (const Step& step : steps_) {
      if (step.element < 0) name.append(&step == steps_.data() ? "" : ".").append(step.key);
    }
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
  std::vector<Step> steps_;
  size_t list_depth_ = 0;
  std::vector<std::string> names_seen_;
};

}  // namespace

std::unique_ptr<RecordReader> json_reader(Lookahead& text, char line_end, const RecordRequest& request) {
  return std::make_unique<JsonReader>(text, line_end, request);
}

}  // namespace ballpark

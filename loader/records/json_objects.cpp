#include "records/json_objects.hpp"

#include <algorithm>

#include "input/ascii.hpp"
#include "input/record_signs.hpp"
#include "records/record_reader.hpp"

namespace ballpark {
namespace {

constexpr size_t deepest_nesting = 1024;

bool is_json_blank(char byte) { return byte == ' ' || (byte >= '\t' && byte <= '\r'); }

// More of the same text than `seen`, unless it has ended.
std::string_view longer_view(Lookahead& text, std::string_view seen, int64_t line) {
  if (seen.size() > max_record_size) refuse_long_record(line);
  return text.peek(std::min(2 * seen.size() + 256, max_record_size + 1));
}

}  // namespace

JsonObjects::JsonObjects(Lookahead& text, char line_end)
    : text_(text), line_end_(line_end), holds_arrays_(is_json_array(text.peek(Source::usual_piece_size))) {}

bool JsonObjects::next() {
  damage_ = {};
  if (holds_arrays_) return next_in_array();
  if (!skip_blanks()) return false;
  next_on_lines();
  return true;
}

// False at the end.
bool JsonObjects::skip_blanks() {
  std::string_view piece;
  for (; !(piece = text_.peek_piece()).empty() && is_json_blank(piece.front()); text_.consume(1)) {
    next_line_ += piece.front() == line_end_ ? 1 : 0;
  }
  line_ = next_line_;
  return !piece.empty();
}

void JsonObjects::next_on_lines() {
  size_t size = line_size(0);
  object_ = text_.peek(size);
  while (is_json_blank(object_.back())) object_.remove_suffix(1);
  const bool is_opened = object_.starts_with('{');
  if (is_opened && object_.ends_with('}')) return text_.consume(size);

  if (const size_t whole = is_opened ? value_size() : 0; whole > size) return take(whole);
  damage_ = "it is not a whole JSON object";
  // What is indented below it, or closes it, is the rest of the same record.
  while (is_opened) {
    const std::string_view text = text_.peek(size + 2);
    if (text.size() < size + 2 || (text.back() != ' ' && text.back() != '\t' && text.back() != '}')) break;
    const bool closes = text.back() == '}';
    const size_t end = line_size(size + 1);
    // A file of one-line records may indent them all.
    const std::string_view below = ascii::trimmed(text_.peek(end).substr(size));
    if (below.starts_with('{') && below.ends_with('}')) break;
    size = end;
    if (closes) break;
  }
  take(size);
}

bool JsonObjects::next_in_array() {
  while (place_ != Place::lost) {
    const bool has_more = skip_blanks();
    if (!has_more && place_ == Place::outside_array) return false;
    const char byte = has_more ? text_.peek_piece().front() : '\0';
    if (byte == ']' && place_ != Place::outside_array) {
      place_ = Place::outside_array;
    } else if (place_ != Place::before_element && byte == (place_ == Place::outside_array ? '[' : ',')) {
      place_ = Place::before_element;
    } else {
      const size_t size = place_ == Place::before_element ? value_size() : 0;
      place_ = size == 0 ? Place::lost : Place::after_element;
      take(size);
      if (size == 0) {
        damage_ = "the JSON array is cut short or damaged here, so the rest is not read";
      } else if (byte != '{') {
        damage_ = "this element of the array is not a JSON object";
      }
      return true;
    }
    text_.consume(1);
  }
  return false;
}

// Up to the first line end at or after `from`.
size_t JsonObjects::line_size(size_t from) {
  std::string_view text = text_.peek_piece();
  size_t end = text.find(line_end_, from);
  while (end == std::string_view::npos) {
    const size_t seen = text.size();
    text = longer_view(text_, text, line_);
    if (text.size() == seen) return seen;
    end = text.find(line_end_, std::max(from, seen));
  }
  return end;
}

// Of the value that comes next, or 0 if it does not end as one must.
size_t JsonObjects::value_size() {
  std::string_view text = text_.peek_piece();
  size_t depth = 0;
  bool is_in_string = false;
  char last = ',';  // outside strings, and not blank
  for (size_t at = 0;; ++at) {
    if (at >= text.size()) text = longer_view(text_, text, line_);
    if (at >= text.size()) return 0;
    const char byte = text[at];
    if (is_in_string) {
      if (byte == line_end_) return 0;
      is_in_string = byte != '"';
      at += byte == '\\' ? 1 : 0;
      continue;
    }
    if (is_json_blank(byte)) continue;
    if (depth == 0 && (byte == ',' || byte == ']' || byte == '}')) return at;
    if (byte == '{' || byte == '[') {
      // Otherwise this record was cut short, and here the next one starts.
      if ((last != ',' && last != ':' && last != '[') || ++depth > deepest_nesting) return 0;
    } else if ((byte == '}' || byte == ']') && --depth == 0) {
      return at + 1;
    }
    is_in_string = byte == '"';
    last = byte;
  }
}

void JsonObjects::take(size_t size) {
  object_ = text_.peek(size);
  next_line_ += std::ranges::count(object_, line_end_);
  text_.consume(size);
}

}  // namespace ballpark

#pragma once

#include <cstdint>
#include <string_view>

#include "input/source.hpp"

namespace ballpark {

// Finds where each record of a JSON file ends, so that a parser can take one at a time: on its line, after
// several lines, or in the one array that the file is. It follows only brackets and strings.
class JsonObjects {
 public:
  JsonObjects(Lookahead& text, char line_end);

  // Moves to the next record; false at the end. Throws InputError for one past the limit.
  bool next();

  // These are of the current record.
  int64_t line() const { return line_; }
  std::string_view object() const { return object_; }
  // Empty, or why there is no object.
  std::string_view damage() const { return damage_; }

 private:
  enum class Place : uint8_t { outside_array, before_element, after_element, lost };

  bool skip_blanks();
  void next_on_lines();
  bool next_in_array();
  size_t line_size(size_t from);
  size_t value_size();
  void take(size_t size);

  Lookahead& text_;
  char line_end_;
  bool holds_arrays_;
  Place place_ = Place::outside_array;
  int64_t next_line_ = 1;
  int64_t line_ = 0;
  std::string_view object_;
  std::string_view damage_;
};

}  // namespace ballpark

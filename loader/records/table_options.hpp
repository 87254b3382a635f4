#pragma once

#include <cstdint>
#include <optional>

namespace ballpark {

// How a table writes a cell that holds a quote, a separator or a line break.
enum class Quoting : uint8_t {
  doubled,    // in quotes, with its own quotes doubled
  backslash,  // with a backslash before each, or in quotes with one before its own quotes
  none,       // it cannot, and a quote is text
};

// What the user says of a table, in place of what would be detected.
struct TableOptions {
  std::optional<Quoting> quoting{};
  bool no_header = false;
};

}  // namespace ballpark

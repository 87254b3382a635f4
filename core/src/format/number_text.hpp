#pragma once

#include <optional>
#include <string_view>

#include "ballpark/key.hpp"

namespace ballpark {

// The double nearest to text that is wholly a number, as SQLite's columns understand that: a sign, digits, a
// point and an exponent, with white space around them. Beyond the range of doubles it is zero or infinite.
// The same in any locale and on any platform, which SQLite's own conversion is not.
std::optional<double> nearest_double(std::string_view text);

// Nothing for a blob, or for text that is no number.
std::optional<double> number_in(const Key& key);

// Throws Fault::bad_value, and shows the start of the key.
[[noreturn]] void refuse_as_no_number(const Key& key);

}  // namespace ballpark

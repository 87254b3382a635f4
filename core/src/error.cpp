#include "ballpark/error.hpp"

#include <cmath>

namespace ballpark {

void Error::append(std::string_view text) noexcept {
  length_ += text.copy(message_.data() + length_, message_.size() - 1 - length_);
}

void Error::append(double number) noexcept {
  std::array<char, 32> digits;
  const bool whole = std::abs(number) < 1e19 && number == std::floor(number);
  const auto format = whole ? std::chars_format::fixed : std::chars_format::general;
  append({digits.data(), std::to_chars(digits.begin(), digits.end(), number, format).ptr});
}

void refuse_as_newer(std::string_view what, int number) {
  fail(Fault::bad_bytes, "the sketch has ", what, " ", number, ", which needs a newer ballpark");
}

}  // namespace ballpark

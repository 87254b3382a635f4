#include "format/number_text.hpp"

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <limits>

#include "ballpark/error.hpp"
#include "ballpark/hex.hpp"

namespace ballpark {
namespace {

// Each of these removes what it finds from the start of the text.
bool take_one_of(std::string_view& text, std::string_view characters) {
  if (text.empty() || characters.find(text[0]) == std::string_view::npos) return false;
  text.remove_prefix(1);
  return true;
}

bool take_minus_or_plus(std::string_view& text) {
  const bool is_minus = text.starts_with('-');
  take_one_of(text, "+-");
  return is_minus;
}

std::string_view take_digits(std::string_view& text) {
  size_t count = 0;
  while (count < text.size() && text[count] >= '0' && text[count] <= '9') ++count;
  const std::string_view digits = text.substr(0, count);
  text.remove_prefix(count);
  return digits;
}

// Rewrites the number as whole digits and an exponent. That has a bounded length, and no point for strtod to
// spell by the locale.
double nearest_magnitude(std::string_view whole, std::string_view fraction, int64_t exponent) {
  // No double, and no point halfway between two, has as many significant digits.
  constexpr ptrdiff_t most_digits = 800;
  std::array<char, most_digits + 24> text;
  char* end = text.data();
  exponent -= std::ssize(fraction);
  for (const std::string_view digits : {whole, fraction}) {
    for (const char digit : digits) {
      if (end - text.data() == most_digits) {
        ++exponent;
        // Of the rest, all that matters is whether any is not 0.
        if (digit != '0') end[-1] = '1';
      } else if (digit != '0' || end != text.data()) {
        *end++ = digit;
      }
    }
  }
  if (end == text.data()) return 0;
  *end++ = 'e';
  end = std::to_chars(end, text.data() + text.size() - 1, exponent).ptr;
#ifdef __cpp_lib_to_chars
  double nearest = 0;
  if (std::from_chars(text.data(), end, nearest).ec == std::errc{}) return nearest;
  const bool is_large = std::find(text.data(), end, 'e') - text.data() + exponent > 0;
  return is_large ? std::numeric_limits<double>::infinity() : 0;
#else
  // libc++ has no from_chars for doubles.
  *end = '\0';
  return std::strtod(text.data(), nullptr);
#endif
}

}  // namespace

std::optional<double> nearest_double(std::string_view text) {
  constexpr std::string_view white_space = " \t\n\v\f\r";
  text.remove_prefix(std::min(text.find_first_not_of(white_space), text.size()));
  const bool is_negative = take_minus_or_plus(text);
  const std::string_view whole = take_digits(text);
  const std::string_view fraction = take_one_of(text, ".") ? take_digits(text) : "";
  if (whole.empty() && fraction.empty()) return {};

  int64_t exponent = 0;
  if (take_one_of(text, "eE")) {
    const bool is_below_zero = take_minus_or_plus(text);
    const std::string_view digits = take_digits(text);
    if (digits.empty()) return {};
    // More than the digits of any text can make up for.
    constexpr int64_t out_of_range = int64_t{1} << 48U;
    for (const char digit : digits) exponent = std::min(10 * exponent + (digit - '0'), out_of_range);
    if (is_below_zero) exponent = -exponent;
  }
  if (text.find_first_not_of(white_space) != std::string_view::npos) return {};
  const double magnitude = nearest_magnitude(whole, fraction, exponent);
  return is_negative ? -magnitude : magnitude;
}

std::optional<double> number_in(const Key& key) {
  if (key.type() == KeyType::integer) return static_cast<double>(key.as_integer());
  if (key.type() == KeyType::real) return key.as_real();
  return key.type() == KeyType::blob ? std::nullopt : nearest_double(key.bytes());
}

void refuse_as_no_number(const Key& key) {
  constexpr size_t most_shown = 40;
  const std::string_view bytes = key.bytes();
  if (key.type() == KeyType::blob) {
    std::array<char, most_shown> hex{};
    const size_t shown = std::min(bytes.size(), most_shown / 2);
    for (size_t i = 0; i < shown; ++i) hex_digits(static_cast<uint8_t>(bytes[i])).copy(&hex[2 * i], 2);
    fail(Fault::bad_value, "the value must be a number, not the blob x'",
         std::string_view(hex.data(), 2 * shown), shown < bytes.size() ? "...'" : "'");
  }
  // A message ends at a NUL, and must not end within a character.
  size_t shown = std::min({bytes.size(), bytes.find('\0'), most_shown});
  while (shown > 0 && shown < bytes.size() && (static_cast<uint8_t>(bytes[shown]) & 0xc0U) == 0x80) --shown;
  fail(Fault::bad_value, "the value must be a number, not the text '", bytes.substr(0, shown),
       shown < bytes.size() ? "...'" : "'");
}

}  // namespace ballpark

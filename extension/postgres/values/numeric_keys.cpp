// A numeric counts as an integer or a real if it is one, and otherwise as its digits.

#include <limits>
#include <optional>

#include "values/short_numeric.hpp"

// After the C++ headers.
#include "values/keys.hpp"

namespace ballpark::postgres {
namespace {

// Nothing if the number needs more than plain arithmetic.
std::optional<Key> key_by_arithmetic(ShortNumeric numeric) {
  constexpr int64_t base = ShortNumeric::base;
  static constexpr std::array powers_of_base{1e0, 1e4, 1e8, 1e12, 1e16, 1e20};

  if (!numeric.is_short()) return {};
  int64_t number = 0;
  for (int i = 0; i < numeric.digits(); ++i) {
    if (number >= INT64_MAX / base) return {};
    number = number * base + numeric.digit(i);
  }

  const int64_t sign = numeric.is_negative() ? -1 : 1;
  int power = numeric.first_power() + 1 - numeric.digits();
  if (power >= 0) {
    for (; power > 0; --power) {
      if (__builtin_mul_overflow(number, base, &number)) return {};
    }
    return Key::integer(sign * number);
  }

  if (-power >= std::ssize(powers_of_base)) return {};
  double divisor = powers_of_base[static_cast<size_t>(-power)];
  // A decimal of up to 15 digits is the shortest spelling of its nearest double, and a division of two exact
  // doubles rounds to that one.
  for (; number >= 1'000'000'000'000'000; number /= 10, divisor /= 10) {
    if (number % 10 != 0) return {};
  }
  return Key::real(static_cast<double>(sign * number) / divisor);
}

Key key_from_numeric_text(Datum value) {
  const std::string_view digits = DatumGetCString(DirectFunctionCall1(numeric_out, value));
  if (digits == "NaN") return Key::real(std::numeric_limits<double>::quiet_NaN());
  if (digits.ends_with("Infinity")) {
    return Key::real((digits[0] == '-' ? -1 : 1) * std::numeric_limits<double>::infinity());
  }
  return Key::decimal(digits);
}

}  // namespace

Key read_numeric(ValueCall& call) {
  const std::string_view bytes = bytes_of(call.value);
  require_fit(ShortNumeric::has_header(bytes));
  const std::optional<Key> key = key_by_arithmetic(ShortNumeric(bytes));
  return key ? *key : key_from_numeric_text(call.value);
}

}  // namespace ballpark::postgres

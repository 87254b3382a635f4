#include "ballpark/key.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

#include "format/number_text.hpp"

namespace ballpark {
namespace {

// Room for any double in fixed notation.
using FixedDigits = std::array<char, 1100>;

// The shortest digits that name `value`, laid out with no exponent.
std::string_view shortest_spelling(double value, FixedDigits& buffer) {
  char* const end = std::to_chars(buffer.begin(), buffer.end(), value, std::chars_format::fixed).ptr;
  if (std::abs(value) >= 0x1p53) {
    // Fixed notation spells out a large number's exact digits; the shortest ones are followed by zeros
    // instead.
    std::array<char, 32> scientific;
    std::to_chars(scientific.begin(), scientific.end(), value, std::chars_format::scientific);
    char* const zeros =
        std::remove_copy(scientific.begin(), std::ranges::find(scientific, 'e'), buffer.begin(), '.');
    std::fill(zeros, end, '0');
  }
  return {buffer.data(), end};
}

std::string_view spelling(const Key& number, FixedDigits& buffer) {
  if (number.type() == KeyType::decimal) return number.bytes();
  if (number.type() == KeyType::real) return shortest_spelling(number.as_real(), buffer);
  return {buffer.data(), std::to_chars(buffer.begin(), buffer.end(), number.as_integer()).ptr};
}

std::strong_ordering compare_spellings(std::string_view a, std::string_view b) {
  const bool negative = a.starts_with('-');
  if (negative != b.starts_with('-')) return b.starts_with('-') <=> negative;
  if (negative) std::swap(a, b);
  const auto whole_digits = [](std::string_view digits) { return std::min(digits.find('.'), digits.size()); };
  return whole_digits(a) != whole_digits(b) ? whole_digits(a) <=> whole_digits(b) : a <=> b;
}

enum class Band { minus_infinity, finite, infinity, not_a_number, text, blob };

Band band_of(const Key& key) {
  if (key.type() == KeyType::text) return Band::text;
  if (key.type() == KeyType::blob) return Band::blob;
  if (key.type() != KeyType::real || std::isfinite(key.as_real())) return Band::finite;
  if (std::isnan(key.as_real())) return Band::not_a_number;
  return key.as_real() < 0 ? Band::minus_infinity : Band::infinity;
}

}  // namespace

Key Key::decimal(std::string_view digits) {
  if (digits.find('.') != std::string_view::npos) {
    digits = digits.substr(0, digits.find_last_not_of('0') + 1);
    if (digits.ends_with('.')) digits.remove_suffix(1);
  }
  const char* const end = digits.data() + digits.size();

  int64_t whole = 0;
  if (const auto parsed = std::from_chars(digits.data(), end, whole);
      parsed.ec == std::errc{} && parsed.ptr == end) {
    return integer(whole);
  }
  const double nearest = nearest_double(digits).value_or(0);
  FixedDigits buffer;
  const Key key = real(nearest);
  if (key.type() == KeyType::real && std::isfinite(nearest) && shortest_spelling(nearest, buffer) == digits) {
    return key;
  }
  return of(KeyType::decimal, digits);
}

Key::Block Key::long_block(KeyType type, std::string_view bytes) {
  const uint64_t hash = XXH3_64bits(bytes.data(), bytes.size()) ^ scramble(static_cast<uint64_t>(type));
  // No sketch can hold a key of 4 GB, and the hash covers all of it.
  const uint64_t size = std::min<uint64_t>(bytes.size(), std::numeric_limits<uint32_t>::max());
  return {hash, uint64_t{1} << 63U | label(type, 0) | size};
}

std::strong_ordering Key::operator<=>(const Key& other) const {
  const Band band = band_of(*this);
  if (band != band_of(other)) return band <=> band_of(other);
  if (band != Band::finite) return bytes() <=> other.bytes();
  if (type() == other.type() && type() == KeyType::integer) return as_integer() <=> other.as_integer();
  if (type() == other.type() && type() == KeyType::real) return std::strong_order(as_real(), other.as_real());
  FixedDigits mine;
  FixedDigits theirs;
  return compare_spellings(spelling(*this, mine), spelling(other, theirs));
}

}  // namespace ballpark

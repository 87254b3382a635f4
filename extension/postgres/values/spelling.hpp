#pragma once

#include <array>
#include <bit>
#include <cstring>

#include "ballpark/hex.hpp"
#include "values/keys.hpp"

namespace ballpark::postgres {

inline constexpr auto digit_pairs = [] {
  std::array<uint16_t, 100> table{};
  for (size_t i = 0; i < table.size(); ++i) {
    table[i] = static_cast<uint16_t>(0x3030 + i / 10 + (i % 10 << 8U));
  }
  return table;
}();

// The text of a number below 100, as the low bytes of a word.
constexpr uint64_t two_digits(uint32_t number) { return digit_pairs[number]; }

// The text of a number below 10,000, with leading zeros.
constexpr uint64_t four_digits(uint32_t number) {
  return two_digits(number / 100) | two_digits(number % 100) << 16U;
}

// Found apart from the digits, so that what follows them need not wait. The number is at most 2^63.
inline size_t digit_count(uint64_t number) {
  struct Width {
    uint64_t limit;
    size_t digits_below_limit;
  };
  static constexpr auto by_top_bit = [] {
    std::array<Width, 64> table{};
    Width width{10, 1};
    for (size_t bit = 0; bit < table.size(); ++bit) {
      if (width.limit <= uint64_t{1} << bit) width = {10 * width.limit, width.digits_below_limit + 1};
      table[bit] = width;
    }
    return table;
  }();
  const Width& width = by_top_bit[std::bit_width(number | 1U) - 1U];
  return width.digits_below_limit + (number >= width.limit ? 1 : 0);
}

// Writes a value's text into its call's scratch space, many times faster than the server's printf does.
// tests/sql/scripts/postgres_spellings.sql holds the two equal. A step may write past what it keeps.
class Spelling {
 public:
  explicit Spelling(ValueCall& call) : start_(call.scratch.data()), end_(start_) {}

  std::string_view text() const { return {start_, end_}; }
  [[gnu::always_inline]] Key key() const { return Key::text(text()); }

  void put(char letter) { *end_++ = letter; }
  void put(std::string_view text) { put(text.data(), text.size(), text.size()); }
  // Copies `size` bytes, which should be a constant, and keeps the first `kept`.
  void put(const void* bytes, size_t size, size_t kept) {
    std::memcpy(end_, bytes, size);
    end_ += kept;
  }
  [[gnu::always_inline]] void put_integer(int64_t number) {
    constexpr uint64_t group = 100'000'000;
    auto magnitude = static_cast<uint64_t>(number);
    if (number < 0) {
      put('-');
      magnitude = -magnitude;
    }
    const size_t count = digit_count(magnitude);
    if (magnitude < 10'000) return put_last(four_digits(static_cast<uint32_t>(magnitude)), 4, count);
    if (magnitude < group) return put_last(eight_digits(magnitude), 8, count);
    if (magnitude < 100 * group) {
      put_last(two_digits(static_cast<uint32_t>(magnitude / group)), 2, count - 8);
    } else if (magnitude < group * group) {
      put_last(eight_digits(magnitude / group), 8, count - 8);
    } else {
      put_last(eight_digits(magnitude / group / group), 8, count - 16);
      put_word(eight_digits(magnitude / group % group), 8);
    }
    put_word(eight_digits(magnitude % group), 8);
  }
  void put_word(uint64_t letters, size_t kept) { put(&letters, sizeof letters, kept); }
  // Keeps the last of `count` letters.
  void put_last(uint64_t letters, size_t count, size_t kept) {
    put_word(letters >> (8 * (count - kept)), kept);
  }
  void drop(size_t count) { end_ -= count; }

 private:
  friend class JsonSpelling;

  // Divides by 100 and then by 10 in every part of the word at once.
  static uint64_t eight_digits(uint64_t number) {
    const auto small = static_cast<uint32_t>(number);
    const uint64_t fours = small / 10'000 | uint64_t{small % 10'000} << 32U;
    const uint64_t hundreds = fours * 10'486 >> 20U & 0x7f0000007f;
    const uint64_t twos = (fours << 16U) - hundreds * ((100U << 16U) - 1);
    const uint64_t tens = twos * 103 >> 10U & 0x000f000f000f000f;
    return (twos << 8U) - tens * ((10U << 8U) - 1) + 0x3030303030303030;
  }

  char* start_;
  char* end_;
};

}  // namespace ballpark::postgres

#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "ballpark/bits.hpp"

namespace ballpark::postgres {

// The server keeps this layout private, but cannot change it, as it is on disk. A short numeric is a header
// and digits of base 10,000, all of 16 bits, with no zero digit at either end.
//
//   | 1 0 | negative: 1 | scale: 6 | the first digit's power of 10,000, signed: 7 |
class ShortNumeric {
 public:
  static constexpr int64_t base = 10'000;

  // Room for the header and five digits.
  using IntegerBytes = std::array<uint16_t, 6>;

  // Writes backwards from the end of `buffer`, as the lowest digit is found first.
  static std::string_view bytes_of_integer(int64_t number, IntegerBytes& buffer) {
    uint16_t* const end = buffer.data() + buffer.size();
    uint16_t* start = end;
    unsigned power = 0;
    const auto bits = static_cast<uint64_t>(number);
    for (uint64_t rest = number < 0 ? -bits : bits; rest != 0; rest /= base) {
      if (rest % base != 0 || start != end) *--start = static_cast<uint16_t>(rest % base);
      if (rest >= base) ++power;
    }
    *--start = static_cast<uint16_t>(0x8000U | (number < 0 ? 0x2000U : 0) | power);
    return {reinterpret_cast<const char*>(start), reinterpret_cast<const char*>(end)};
  }

  // Whether the bytes hold all of a header. That of the long form, whose top bit is clear, has a second half.
  static bool has_header(std::string_view bytes) {
    return bytes.size() >= 4 ||
           (bytes.size() >= 2 && (load_unaligned<uint16_t>(bytes.data()) & 0x8000U) != 0);
  }

  explicit ShortNumeric(std::string_view bytes)
      : bytes_(bytes), header_(load_unaligned<uint16_t>(bytes.data())) {}

  // The rest has no meaning for a numeric of another form.
  bool is_short() const { return (header_ & 0xc000U) == 0x8000; }
  bool is_negative() const { return (header_ & 0x2000U) != 0; }
  int first_power() const { return (header_ & 0x3f) - (header_ & 0x40); }
  int digits() const { return static_cast<int>(bytes_.size() / 2) - 1; }
  uint16_t digit(int index) const {
    // Bytes that are no numeric must not lead past a table of digits.
    return std::min<uint16_t>(load_unaligned<uint16_t>(bytes_.data() + 2 + std::ptrdiff_t{2} * index),
                              base - 1);
  }

 private:
  std::string_view bytes_;
  uint16_t header_;
};

}  // namespace ballpark::postgres

#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace ballpark {

// A byte as two lower-case digits.
inline std::string_view hex_digits(uint8_t byte) {
  static constexpr auto pairs = [] {
    constexpr std::string_view digits = "0123456789abcdef";
    std::array<std::array<char, 2>, 256> table{};
    for (size_t i = 0; i < table.size(); ++i) table[i] = {digits[i / 16], digits[i % 16]};
    return table;
  }();
  return {pairs[byte].data(), 2};
}

template <class String>
void append_hex(String& text, std::string_view bytes) {
  for (const char byte : bytes) text += hex_digits(static_cast<uint8_t>(byte));
}

}  // namespace ballpark

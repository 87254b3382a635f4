#pragma once

#include <unicode/utf8.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string_view>

namespace ballpark::utf8 {

inline constexpr size_t max_character_size = 4;

struct Character {
  int32_t code;  // negative for bytes that are not UTF-8
  size_t size;
};

inline bool is_ascii(char byte) { return static_cast<uint8_t>(byte) < 0x80; }
inline bool is_continuation(char byte) { return U8_IS_TRAIL(byte); }

inline Character decode(std::string_view text, size_t at) {
  const auto* bytes = reinterpret_cast<const uint8_t*>(text.data() + at);
  const auto available = static_cast<int32_t>(std::min(text.size() - at, max_character_size));
  int32_t size = 0;
  int32_t code = 0;
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wconversion"
  U8_NEXT(bytes, size, available, code);
#pragma GCC diagnostic pop
  return {code, static_cast<size_t>(size)};
}

// Calls visit(code point, its bytes). A stray byte comes alone, with a negative code point.
template <class Visitor>
void for_each_character(std::string_view text, Visitor visit) {
  while (!text.empty()) {
    const auto [code, used] = decode(text, 0);
    const size_t size = code < 0 ? 1 : used;
    visit(code, text.substr(0, size));
    text.remove_prefix(size);
  }
}

// Where the character that holds this byte begins.
inline size_t character_start(std::string_view text, size_t at) {
  const size_t earliest = at - std::min(at, max_character_size - 1);
  while (at > earliest && is_continuation(text[at])) --at;
  return at;
}

// Drops a last character that is cut short.
inline std::string_view whole_characters(std::string_view text) {
  if (text.empty()) return text;
  const size_t last = character_start(text, text.size() - 1);
  const size_t size = 1 + static_cast<size_t>(U8_COUNT_TRAIL_BYTES(text[last]));
  return last + size > text.size() ? text.substr(0, last) : text;
}

inline size_t length(std::string_view text) {
  return text.size() - static_cast<size_t>(std::ranges::count_if(text, is_continuation));
}

// The number of bytes before the first that is not ASCII.
size_t ascii_prefix_size(std::string_view bytes);

bool is_valid(std::string_view bytes);

}  // namespace ballpark::utf8

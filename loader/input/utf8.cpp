#include "input/utf8.hpp"

#include <array>
#include <cstring>

#include "input/search.hpp"

namespace ballpark::utf8 {
namespace {

// Whether the last of four bytes may not follow the others. Every rule of UTF-8 can be checked this way.
inline bool ends_badly(const uint8_t* four) {
  const uint8_t previous = four[2];
  const uint8_t byte = four[3];
  const bool must_continue = any_true(previous >= 0xc0, four[1] >= 0xe0, four[0] >= 0xf0);
  const bool continues = (byte & 0xc0U) == 0x80;
  const bool is_overlong = any_true((byte & 0xfeU) == 0xc0, all_true(previous == 0xe0, byte < 0xa0),
                                    all_true(previous == 0xf0, byte < 0x90));
  const bool is_surrogate = all_true(previous == 0xed, byte >= 0xa0);
  const bool is_too_large = any_true(byte > 0xf4, all_true(previous == 0xf4, byte >= 0x90));
  return any_true(must_continue != continues, is_overlong, is_surrogate, is_too_large);
}

bool is_valid_after_three(const uint8_t* bytes, size_t size) {
  return size <= 3 ||
         find_index(0, size - 3, [bytes](size_t at) { return ends_badly(bytes + at); }) == size - 3;
}

}  // namespace

size_t ascii_prefix_size(std::string_view bytes) {
  constexpr size_t block_size = 128;
  constexpr uint64_t top_bits = 0x8080808080808080;
  const auto is_ascii_block = [&](size_t at) {
    uint64_t all = 0;
    for (size_t i = 0; i < block_size; i += sizeof all) {
      uint64_t word = 0;
      std::memcpy(&word, bytes.data() + at + i, sizeof word);
      all |= word;
    }
    return (all & top_bits) == 0;
  };
  size_t at = 0;
  while (at + block_size <= bytes.size() && is_ascii_block(at)) at += block_size;
  while (at < bytes.size() && is_ascii(bytes[at])) ++at;
  return at;
}

bool is_valid(std::string_view bytes) {
  bytes.remove_prefix(ascii_prefix_size(bytes));
  const auto* data = reinterpret_cast<const uint8_t*>(bytes.data());
  std::array<uint8_t, 6> opening{};
  std::copy_n(data, std::min<size_t>(bytes.size(), 3), opening.begin() + 3);
  return whole_characters(bytes).size() == bytes.size() &&
         is_valid_after_three(opening.data(), opening.size()) && is_valid_after_three(data, bytes.size());
}

}  // namespace ballpark::utf8

#include "text/repeat_filter.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "input/search.hpp"
#include "text/tokenizer.hpp"

namespace ballpark {
namespace {

constexpr size_t word_size = sizeof(uint64_t);
static_assert(std::endian::native == std::endian::little && Tokenizer::padded_size >= word_size);

// Element n keeps the first n bytes of a word.
constexpr auto masks = [] {
  std::array<uint64_t, word_size + 1> table{};
  for (size_t size = 1; size < table.size(); ++size) table[size] = table[size - 1] << 8U | 0xffU;
  return table;
}();

// No token holds a zero byte, so below eight bytes this number is the token's alone.
uint64_t first_bytes(std::string_view token) {
  uint64_t bytes = 0;
  std::memcpy(&bytes, token.data(), word_size);
  return bytes & masks[std::min(token.size(), word_size)];
}

}  // namespace

std::span<const std::string_view> RepeatFilter::without_recent(std::span<const std::string_view> tokens) {
  kept_.resize(std::max(kept_.size(), tokens.size()));
  std::string_view* end = kept_.data();
  const auto slot_of = [recent = recent_.data()](uint64_t bytes) -> uint64_t& {
    return recent[bytes * 0x9e3779b97f4a7c15 >> (64 - slot_bits)];
  };
  while (!tokens.empty()) {
    const auto group = tokens.first(std::min<size_t>(tokens.size(), 64));
    tokens = tokens.subspan(group.size());
    // Every token is looked up with no branch and no store; only the few that are new are written.
    uint64_t is_new = 0;
    for (size_t i = 0; i < group.size(); ++i) {
      const uint64_t bytes = first_bytes(group[i]);
      is_new |= uint64_t{any_true(slot_of(bytes) != bytes, group[i].size() >= word_size)} << i;
    }
    for (; is_new != 0; is_new &= is_new - 1) {
      *end = group[static_cast<size_t>(std::countr_zero(is_new))];
      const uint64_t bytes = first_bytes(*end++);
      slot_of(bytes) = bytes;
    }
  }
  return {kept_.data(), end};
}

}  // namespace ballpark

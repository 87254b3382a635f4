#include "text/repeat_filter.hpp"

#include <algorithm>
#include <array>

#include "ballpark/bits.hpp"
#include "input/search.hpp"
#include "text/tokenizer.hpp"

namespace ballpark {
namespace {

constexpr size_t word_size = sizeof(uint64_t);
static_assert(Tokenizer::padded_size >= word_size);

// Element n keeps the first n bytes of a word.
constexpr auto masks = [] {
  std::array<uint64_t, word_size + 1> table{};
  for (size_t size = 1; size < table.size(); ++size) table[size] = table[size - 1] << 8U | 0xffU;
  return table;
}();

}  // namespace

// No step branches on a token.
std::span<const std::string_view> RepeatFilter::without_recent(std::span<const std::string_view> tokens) {
  kept_.resize(std::max(kept_.size(), tokens.size()));
  std::string_view* end = kept_.data();
  uint64_t* const recent = recent_.data();
  for (const std::string_view token : tokens) {
    // No token holds a zero byte, so below eight bytes this number is the token's alone.
    const uint64_t bytes = load_unaligned<uint64_t>(token.data()) & masks[std::min(token.size(), word_size)];
    uint64_t& slot = recent[bytes * 0x9e3779b97f4a7c15 >> (64 - slot_bits)];
    *end = token;
    end += any_true(slot != bytes, token.size() >= word_size) ? 1 : 0;
    slot = bytes;
  }
  return {kept_.data(), end};
}

}  // namespace ballpark

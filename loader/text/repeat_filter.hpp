#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

namespace ballpark {

// A repeat tells a distinct count nothing, and most words of a text are short ones that came just before.
// Dropping those costs less than hashing them.
class RepeatFilter {
 public:
  // Takes the tokenizer's tokens, with its padding after them. The result is valid until the next call.
  std::span<const std::string_view> without_recent(std::span<const std::string_view> tokens);

 private:
  static constexpr unsigned slot_bits = 13;

  std::vector<uint64_t> recent_ = std::vector<uint64_t>(size_t{1} << slot_bits);
  std::vector<std::string_view> kept_;
};

}  // namespace ballpark

#pragma once

#include <array>
#include <string_view>

#include "ballpark/bits.hpp"

namespace ballpark {

// The two words of Austin Appleby's MurmurHash3, in its x64 128-bit form.
inline std::array<uint64_t, 2> murmur3(std::string_view bytes, uint32_t seed) {
  using Words = std::array<uint64_t, 2>;
  constexpr Words factors{0x87c37b91114253d5, 0x4cf5ad432745937f};
  const auto stirred_first = [&](uint64_t word) { return std::rotl(word * factors[0], 31) * factors[1]; };
  const auto stirred_second = [&](uint64_t word) { return std::rotl(word * factors[1], 33) * factors[0]; };
  const auto avalanched = [](uint64_t word) {
    word = (word ^ word >> 33U) * 0xff51afd7ed558ccd;
    word = (word ^ word >> 33U) * 0xc4ceb9fe1a85ec53;
    return word ^ word >> 33U;
  };

  const size_t size = bytes.size();
  uint64_t first = seed;
  uint64_t second = seed;
  for (; bytes.size() >= sizeof(Words); bytes.remove_prefix(sizeof(Words))) {
    const auto block = load_unaligned<Words>(bytes.data());
    first = (std::rotl(first ^ stirred_first(block[0]), 27) + second) * 5 + 0x52dce729;
    second = (std::rotl(second ^ stirred_second(block[1]), 31) + first) * 5 + 0x38495ab5;
  }
  Words tail{};
  bytes.copy(reinterpret_cast<char*>(tail.data()), sizeof tail);
  first ^= stirred_first(tail[0]) ^ size;
  second ^= stirred_second(tail[1]) ^ size;

  first += second;
  second = avalanched(second + first);
  first = avalanched(first) + second;
  return {first, first + second};
}

}  // namespace ballpark

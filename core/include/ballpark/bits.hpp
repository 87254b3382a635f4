#pragma once

#include <bit>
#include <cstdint>
#include <cstring>

namespace ballpark {

static_assert(std::endian::native == std::endian::little && sizeof(void*) == 8,
              "ballpark needs a 64-bit little-endian machine");

__extension__ using uint128 = unsigned __int128;

template <class T>
T load_unaligned(const void* source) {
  T value;
  std::memcpy(&value, source, sizeof value);
  return value;
}

// The type that std::bit_width returns differs between libraries.
constexpr unsigned width_of(uint64_t bits) { return static_cast<unsigned>(std::bit_width(bits)); }

// The finalizer of SplitMix64: a bijection in which every input bit affects every output bit. It maps 0 to 0.
constexpr uint64_t scramble(uint64_t bits) {
  bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111eb;
  return bits ^ (bits >> 31U);
}

// Maps a hash evenly onto 0 .. size - 1.
constexpr uint64_t scale_hash(uint64_t hash, uint64_t size) {
  return static_cast<uint64_t>((static_cast<uint128>(hash) * size) >> 64U);
}

}  // namespace ballpark

#pragma once

#include <span>

#include "format/bit_string.hpp"

// A set of numbers below `range`, as the Rice codes of the gaps between them:
//
//   | the low bits of each gap | the rest of each gap, in unary |
//
// With the two parts apart, reading one gap does not wait for the length of the one before.

namespace ballpark {

// The floor of the logarithm of the mean gap. `count` is at most `range`, which is at most 2^63.
inline size_t gap_width(size_t count, uint64_t range) {
  return width_of((range - count) / (count + 1) | 1U) - 1U;
}

inline void write_gaps(BitWriter& out, std::span<const uint64_t> ascending, uint64_t range) {
  const size_t width = gap_width(ascending.size(), range);
  const auto gap = [&](size_t i) { return i == 0 ? ascending[0] : ascending[i] - ascending[i - 1] - 1; };
  for (size_t i = 0; i < ascending.size(); ++i) out.put(low_bits(gap(i), width), width);
  for (size_t i = 0; i < ascending.size(); ++i) out.unary(gap(i) >> width);
}

template <class Visitor>
void read_gaps(BitReader& in, size_t count, uint64_t range, Visitor visit) {
  if (count == 0) return;
  constexpr size_t window = BitReader::peek_width;
  const size_t width = gap_width(count, range);
  BitReader low_parts = in;
  in.skip(count * width);

  uint64_t low_sum = 0;
  size_t window_start = 0;
  size_t last_one = 0;
  uint64_t ones = low_bits(in.peek(), window);
  for (size_t i = 0; i < count; ++i, ones &= ones - 1) {
    for (; ones == 0; ones = low_bits(in.peek(), window)) {
      in.skip(window);
      in.check_left(1);
      window_start += window;
    }
    last_one = static_cast<size_t>(std::countr_zero(ones));
    const uint64_t high_sum = window_start + last_one - i;
    low_sum += low_parts.take(width);
    const uint64_t number = (high_sum << width) + low_sum + i;
    if (high_sum > range >> width || number >= range) refuse_bytes("a gap leads out of range");
    visit(number);
  }
  in.skip(last_one + 1);
}

}  // namespace ballpark

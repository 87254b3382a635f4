#pragma once

#include <cstddef>
#include <cstdint>

namespace ballpark {

// The first index in [from, to) that passes the test, or `to`. Whole blocks are tested with no early exit, so
// a compiler vectorizes a test that has no branch: one that joins its parts with any_true() and all_true().
template <class Test>
size_t find_index(size_t from, size_t to, Test test) {
  constexpr size_t block_size = 256;
  for (; from + block_size <= to; from += block_size) {
    uint8_t found = 0;
    for (size_t i = 0; i < block_size; ++i) found |= static_cast<uint8_t>(test(from + i));
    if (found != 0) break;
  }
  while (from < to && !test(from)) ++from;
  return from;
}

template <class... Conditions>
constexpr bool any_true(Conditions... conditions) {
  return (static_cast<uint8_t>(conditions) | ...) != 0;
}

template <class... Conditions>
constexpr bool all_true(Conditions... conditions) {
  return (static_cast<uint8_t>(conditions) & ...) != 0;
}

}  // namespace ballpark

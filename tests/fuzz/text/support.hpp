#pragma once

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <string_view>

#include "loader/text/support.hpp"
#include "text/converter.hpp"

namespace ballpark::test {

inline void require(bool holds, const char* property) {
  if (holds) return;
  std::fprintf(stderr, "broken: %s\n", property);
  std::abort();
}

// Two bytes of choices, then the text.
struct FuzzCase {
  FuzzCase(const uint8_t* data, size_t size) {
    if (size < 2) return;
    choice = data[0];
    shift = data[1];
    bytes = {reinterpret_cast<const char*>(data + 2), size - 2};
  }

  size_t piece_size() const { return 1 + size_t{shift} * 13; }
  std::string utf8() const { return std::string(Converter("utf-8").convert(bytes, true)); }

  uint8_t choice = 0;
  uint8_t shift = 0;
  std::string_view bytes;
};

}  // namespace ballpark::test

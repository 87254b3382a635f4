#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace ballpark {

struct ItemCount {
  std::string item;
  int64_t count = 0;
};

// What an experiment runs on: one book, or several read as one. Never empty.
struct Text {
  std::string name;
  int64_t tokens = 0;
  std::vector<ItemCount> items;  // by count descending, then by item

  std::span<const ItemCount> most_frequent(size_t top) const {
    return {items.data(), std::min(top, items.size())};
  }
};

}  // namespace ballpark

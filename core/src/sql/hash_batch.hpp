#pragma once

#include <array>

#include "ballpark/sketch.hpp"

namespace ballpark {

template <class S>
concept CanPrefetch = requires(const S& sketch, uint64_t hash) {
  sketch.prefetch(hash);
};

// Keys on their way into sketches that do not fit in the processor's cache. Each key is hashed and its place
// fetched as it arrives, and the updates come afterwards, so that their cache misses overlap.
template <CanPrefetch S>
class HashBatch {
 public:
  // Enough to cover a miss, and little to do again after a sketch has had to grow.
  static constexpr size_t capacity = 32;

  size_t size() const { return size_; }

  [[gnu::always_inline]] void push(S& sketch, const Key& key) {
    items_[size_] = {&sketch, key.hash()};
    sketch.prefetch(items_[size_++].hash);
  }

  // Adds the keys in order, up to one whose sketch needs room, and returns how many. The batch is then empty.
  [[gnu::always_inline]] size_t try_add_all() {
    const size_t size = std::exchange(size_, 0);
    size_t added = 0;
    while (added < size && items_[added].sketch->try_add_hash(items_[added].hash)) ++added;
    return added;
  }

 private:
  struct Item {
    S* sketch;
    uint64_t hash;
  };

  std::array<Item, capacity> items_{};
  size_t size_ = 0;
};

}  // namespace ballpark

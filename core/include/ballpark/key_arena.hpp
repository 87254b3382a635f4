#pragma once

#include <algorithm>

#include "ballpark/sketch.hpp"

namespace ballpark {

// The end of a sketch's block, where the bytes of its long keys go, each after its length. A stored key is a
// Key::Block in which a long key's length has given way to its offset in the sketch. Room is never reused:
// rebuilding the sketch drops what is dead.
class KeyArena {
 public:
  static size_t footprint(const Key& key) { return key.is_short() ? 0 : sizeof(uint32_t) + key.long_size(); }

  // Spare room in proportion to the work of a rebuild keeps its cost per key constant.
  static size_t size_for(size_t needed, size_t rest_of_sketch) {
    const size_t spare = needed == 0 ? 0 : needed + rest_of_sketch / 4;
    return needed + std::min(spare, Sketch::max_size - std::min(needed + rest_of_sketch, Sketch::max_size));
  }

  void start_at(size_t offset) { next_ = static_cast<uint32_t>(offset); }
  size_t room(const Sketch& owner) const { return owner.size - next_; }

  Key::Block store(Sketch& owner, const Key& key) {
    if (key.is_short()) return key.block();
    const auto size = static_cast<uint32_t>(key.long_size());
    char* const record = reinterpret_cast<char*>(&owner) + next_;
    std::memcpy(record, &size, sizeof size);
    std::memcpy(record + sizeof size, key.long_bytes(), size);
    return with_low_half(key.block(), std::exchange(next_, next_ + static_cast<uint32_t>(footprint(key))));
  }

  static Key load(const Sketch& owner, Key::Block stored) {
    if (stored.is_short()) return {stored, nullptr};
    const char* const record = reinterpret_cast<const char*>(&owner) + static_cast<uint32_t>(stored.high);
    return {with_low_half(stored, load_unaligned<uint32_t>(record)), record + sizeof(uint32_t)};
  }

  [[gnu::always_inline]] static bool matches(const Sketch& owner, Key::Block stored, const Key& key) {
    if (key.is_short()) [[likely]] {
      return stored == key.block();
    }
    return stored.low == key.block().low && load(owner, stored) == key;
  }

 private:
  static Key::Block with_low_half(Key::Block block, uint32_t half) {
    return {block.low, block.high >> 32U << 32U | half};
  }

  uint32_t next_;
};

}  // namespace ballpark

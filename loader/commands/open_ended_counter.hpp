#pragma once

#include <cstdint>
#include <span>

#include "ballpark/hll.hpp"
#include "ballpark/linear.hpp"

namespace ballpark {

// Linear counting while that is the more accurate, and then HyperLogLog, so that no input is too large.
class OpenEndedCounter {
 public:
  explicit OpenEndedCounter(int64_t bits) : bitmap_(LinearCounter::create(heap_host(), bits)) {}

  const Owned<LinearCounter>& bitmap() const { return bitmap_; }

  void add(std::span<const uint64_t> hashes) {
    add_hashes(bitmap_, hashes);
    add_hashes(registers_, hashes);
  }

  void merge(const OpenEndedCounter& other) {
    LinearCounter::merge(bitmap_, *other.bitmap_);
    Hll::merge(registers_, *other.registers_);
  }

  int64_t estimate() const {
    const bool is_crowded =
        bitmap_->is_full() || bitmap_->standard_error() > hll_standard_error(registers_->precision());
    return is_crowded ? registers_->estimate() : bitmap_->estimate();
  }

 private:
  Owned<LinearCounter> bitmap_;
  Owned<Hll> registers_ = Hll::create(heap_host());
};

}  // namespace ballpark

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

  // The more accurate of the two, unless it is to be merged with a saved HyperLogLog.
  Owned<> result(bool needs_registers) && {
    const bool is_crowded =
        bitmap_->is_full() || bitmap_->standard_error() > hll_standard_error(registers_->precision());
    if (is_crowded || needs_registers) return std::move(registers_);
    return std::move(bitmap_);
  }

 private:
  Owned<LinearCounter> bitmap_;
  Owned<Hll> registers_ = Hll::create(heap_host());
};

}  // namespace ballpark

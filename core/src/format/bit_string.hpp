#pragma once

#include <algorithm>
#include <bit>

#include "ballpark/bits.hpp"
#include "format/wire.hpp"

// A bit string fills each byte from its lowest bit, and is padded with zeros to a whole byte.

namespace ballpark {

// `width` is below 64.
constexpr uint64_t low_bits(uint64_t bits, size_t width) { return bits & ~(~uint64_t{0} << width); }

class BitWriter {
 public:
  explicit BitWriter(Host& host) : out_(host) {}

  // `bits` must fit in `width`, which is below 64.
  void put(uint64_t bits, size_t width) {
    pending_ |= bits << pending_width_;
    pending_width_ += width;
    if (pending_width_ < 64) return;
    out_.fixed(pending_);
    pending_width_ -= 64;
    pending_ = bits >> (width - pending_width_);
  }

  // That many zeros, then a one.
  void unary(uint64_t number) {
    for (; number >= 32; number -= 32) put(0, 32);
    put(uint64_t{1} << number, number + 1);
  }

  // The exponential Golomb code, for a number of about `order` bits. Of number + 2^order: how many more bits
  // than `order` follow its highest, in unary, and then all that follow it.
  void golomb(uint32_t number, size_t order) {
    const uint64_t raised = number + (uint64_t{1} << order);
    const size_t width = width_of(raised) - 1U;
    unary(width - order);
    put(low_bits(raised, width), width);
  }

  // Nothing may be put after this.
  std::string_view finish() {
    out_.raw({reinterpret_cast<const char*>(&pending_), (pending_width_ + 7) / 8});
    return out_.bytes();
  }

 private:
  Writer out_;
  uint64_t pending_ = 0;
  size_t pending_width_ = 0;
};

// Reads untrusted bytes, and finds zeros past their end: only check_left() and finish() notice it.
class BitReader {
 public:
  static constexpr size_t peek_width = 56;

  BitReader() = default;
  explicit BitReader(std::string_view bytes)
      : bytes_(bytes), tail_start_(bytes.size() - std::min(bytes.size(), sizeof tail_)) {
    bytes.copy(reinterpret_cast<char*>(&tail_), sizeof tail_, tail_start_);
  }

  // The next `peek_width` bits, and perhaps a few more.
  [[gnu::always_inline]] uint64_t peek() const {
    if (position_ / 8 < tail_start_) [[likely]] {
      return load_unaligned<uint64_t>(&bytes_[position_ / 8]) >> position_ % 8;
    }
    const size_t passed = position_ - 8 * tail_start_;
    return passed < 64 ? tail_ >> passed : 0;
  }
  void skip(size_t width) { position_ += width; }

  // `width` is below 64.
  [[gnu::always_inline]] uint64_t take(size_t width) {
    uint64_t bits = peek();
    if (width > peek_width) [[unlikely]] {
      BitReader ahead = *this;
      ahead.skip(peek_width);
      bits |= ahead.peek() << peek_width;
    }
    skip(width);
    return low_bits(bits, width);
  }

  uint64_t golomb(size_t order) {
    const auto more = static_cast<size_t>(std::countr_zero(peek()));
    const size_t width = order + more;
    if (width >= 32) refuse_bytes("a count is missing or does not fit in 32 bits");
    skip(more + 1);
    return (uint64_t{1} << width) + take(width) - (uint64_t{1} << order);
  }

  void check_left(size_t width) const {
    if (position_ + width > 8 * bytes_.size()) refuse_bytes("its body ends too early");
  }

  // The whole bytes after the string.
  std::string_view finish() {
    check_left(0);
    if (take(-position_ % 8) != 0) refuse_bytes("its padding is not zero");
    return bytes_.substr(position_ / 8);
  }

 private:
  std::string_view bytes_;
  // A copy of the last word, so that no load passes the end.
  size_t tail_start_ = 0;
  uint64_t tail_ = 0;
  size_t position_ = 0;
};

}  // namespace ballpark

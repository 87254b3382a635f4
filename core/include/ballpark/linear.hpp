#pragma once

#include "ballpark/sketch.hpp"

namespace ballpark {

// Linear counting: each value sets one of m bits, and the share of bits left empty gives the count, as
// -m ln(share). That allows for the expected number of values that fall on a bit already set. The error is
// how far the real number is from it: a relative standard error of about 1 / sqrt(2m) while most bits are
// empty, which grows quickly once the count is several times m. A full bitmap gives no estimate.
//
// The sketch is a small set of bit positions until the bitmap would take little more room.
class LinearCounter : public Sketch {
 public:
  static constexpr Kind own_kind = Kind::linear;
  static constexpr std::string_view name = "linear";
  static constexpr int64_t default_bits = 8'388'608;

  static Owned<LinearCounter> create(Host& host, int64_t bits = default_bits, int64_t seed = 0);
  static Owned<LinearCounter> start(Host& host, const Settings& settings);

  [[gnu::always_inline]] bool try_add(const Key& key) { return try_add_hash(key.hash()); }
  [[gnu::always_inline]] bool try_add_hash(uint64_t hash) { return try_set(position_of(hash)); }
  // Starts to bring this hash's part of the bitmap into the cache.
  void prefetch(uint64_t hash) const {
    if (!is_sparse()) __builtin_prefetch(&words()[position_of(hash) / 64]);
  }
  Owned<LinearCounter> with_room_for(Host& host, const Key& /*key*/) const {
    return resized(host, size_t{2} * set_bits_);
  }

  // Bits and seed must be equal.
  static void merge(Owned<LinearCounter>& into, const LinearCounter& other);

  bool empty() const { return set_bits_ == 0; }
  bool is_full() const { return set_bits_ == bits_; }
  // These three throw Fault::limit when the bitmap is full.
  int64_t estimate() const;
  Interval interval(double confidence) const;
  double standard_error() const;

  int64_t bits() const { return bits_; }
  int64_t seed() const { return seed_; }

  std::array<Property, 3> describe() const;
  Encoding write(Writer& out) const;
  static Owned<LinearCounter> read(Host& host, Encoding encoding, Reader& in);

 private:
  static Owned<LinearCounter> create_for(Host& host, int64_t bits, int64_t seed, size_t positions);
  Owned<LinearCounter> resized(Host& host, size_t positions) const;

  uint32_t position_of(uint64_t hash) const {
    return static_cast<uint32_t>(scale_hash(scramble(hash ^ salt_), bits_));
  }

  [[gnu::always_inline]] bool try_set(uint32_t position) {
    if (is_sparse()) return try_insert(position);
    uint64_t& word = words()[position / 64];
    set_bits_ += static_cast<uint32_t>(~word >> (position % 64)) & 1U;
    word |= uint64_t{1} << (position % 64);
    return true;
  }

  bool try_insert(uint32_t position);
  void recount();
  double unrounded_estimate() const;
  bool is_sparse() const { return slot_count_ != 0; }
  static size_t words_for(size_t bits) { return (bits + 63) / 64; }
  size_t word_count() const { return words_for(bits_); }
  uint64_t* words() { return at<uint64_t>(sizeof(LinearCounter)); }
  const uint64_t* words() const { return at<uint64_t>(sizeof(LinearCounter)); }

  template <class Visitor>
  void for_each_position(Visitor visit) const;

  uint32_t bits_;
  uint32_t set_bits_;
  uint32_t slot_count_;  // 0 when dense; a slot holds a position plus one
  int64_t seed_;
  uint64_t salt_;
};

// Whang, Vander-Zanden and Taylor's relative standard error for this many distinct values.
double linear_standard_error(double distinct, double bits);

}  // namespace ballpark

#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <span>

#include "ballpark/sketch.hpp"

namespace ballpark {

// HyperLogLog. A hash's top bits choose one of m = 2^precision registers, which keeps the highest rank that
// it has seen: one more than the run of zeros that follows. A rank of r takes about 2^r distinct values to
// turn up, and Ertl's estimator reads the count from how many registers hold each rank. The error is the luck
// of those runs, which averages out over the registers to a relative standard error of about 1.04 / sqrt(m).
//
// Up to m / 16 values it is a set of hashes, and exact; past that, one byte a register. Its content depends
// only on the set of values added.
//
// One with another system's Hashing (foreign.hpp) keeps that system's hashes, order of registers and limit.
class Hll : public Sketch {
 public:
  static constexpr Kind own_kind = Kind::hll;
  static constexpr std::string_view name = "hll";
  static constexpr int default_precision = 14;
  static constexpr int assumed_size = 8192;

  // How many registers hold each value.
  using Histogram = std::array<uint32_t, 64>;

  // Precisions below 4 serve LogLog alone, and cannot be stored.
  static Owned<Hll> create(Host& host, int64_t precision = default_precision,
                           Hashing hashing = Hashing::native);
  static Owned<Hll> start(Host& host, const Settings& settings);
  static Owned<Hll> from_registers(Host& host, std::span<const uint8_t> registers);

  // These three are for the native hash: a foreign sketch never has room, and with_room_for() throws.
  [[gnu::always_inline]] bool try_add(const Key& key) { return try_add_hash(key.hash()); }
  [[gnu::always_inline]] bool try_add_hash(uint64_t hash) {
    if (slot_count_ != native_dense) [[unlikely]] {
      return try_insert_native(hash);
    }
    // One multiplication splits the hash into its top bits and the rest, at any precision.
    const uint128 split = static_cast<uint128>(hash) * register_count();
    uint8_t& rank = mutable_registers()[static_cast<size_t>(split >> 64U)];
    const auto rest = static_cast<uint64_t>(split);
    if (rest <= ~uint64_t{0} >> rank) [[unlikely]] {
      rank = std::min(static_cast<uint8_t>(std::countl_zero(rest) + 1), native_max_rank());
    }
    return true;
  }
  Owned<Hll> with_room_for(Host& host, const Key& key) const;
  // Starts to bring this hash's register or slot into the cache.
  void prefetch(uint64_t hash) const {
    const size_t offset =
        is_sparse() ? (hash & (slot_count_ - 1U)) * sizeof hash : scale_hash(hash, register_count());
    __builtin_prefetch(at<char>(sizeof(Hll) + offset));
  }

  // For a foreign sketch only. The first is false if it needs room, or if the second would refuse the key.
  bool try_add_foreign(const Key& key);
  static void add_foreign(Owned<Hll>& sketch, const Key& key);
  // Adds what this sketch's Hashing makes of a value.
  static void add_own_hash(Owned<Hll>& sketch, uint64_t hash);

  // Different precisions fold to the lower. Different hashes are refused.
  static void merge(Owned<Hll>& into, const Hll& other);

  bool empty() const { return is_sparse() && hash_count_ == 0; }
  int64_t estimate() const;
  Interval interval(double confidence) const;
  // Relative to the count; 0 while the sketch is exact.
  double standard_error() const;

  int precision() const { return precision_; }
  size_t register_count() const { return size_t{1} << precision_; }
  bool is_sparse() const { return slot_count_ > foreign_dense; }
  Hashing hashing() const { return hashing_; }
  bool is_foreign() const { return hashing_ != Hashing::native; }
  uint8_t max_rank() const { return is_foreign() ? foreign_max_rank() : native_max_rank(); }

  // The same values as registers, at a precision no higher than a dense sketch's own.
  Owned<Hll> as_dense(Host& host, int precision) const;
  // These are for a dense sketch only.
  std::span<const uint8_t> registers() const { return {at<uint8_t>(sizeof(Hll)), register_count()}; }
  Histogram histogram() const;
  // The fewest values that it can have seen, given its registers' estimate.
  int64_t fewest_values(int64_t estimate) const;
  // For a sparse sketch only.
  Vector<uint64_t> ascending_hashes(Host& host) const;
  // For two sparse sketches only.
  size_t shared_hashes(const Hll& other) const;
  // How many of a sparse sketch's hashes would raise a register of this dense one, and so cannot be in it.
  size_t ruled_out_hashes(const Hll& sparse) const;

  std::array<Property, 3> describe() const;
  bool is_storable() const { return precision_ >= parameters::hll_precision.least; }
  Encoding write(Writer& out) const;
  static Owned<Hll> read(Host& host, Encoding encoding, Reader& in, Hashing hashing = Hashing::native);
  // Merges the body of a stored sparse sketch straight into this dense native one. False, with nothing
  // changed, unless the body is sound and has the same precision.
  bool try_merge_sparse_body(std::string_view body);

 private:
  // Counts of slots that stand for registers. With two, one test keeps foreign sketches off the per-row path.
  static constexpr uint16_t native_dense = 0;
  static constexpr uint16_t foreign_dense = 1;

  static Owned<Hll> create_sparse(Host& host, int precision, Hashing hashing, size_t expected_hashes);
  static Owned<Hll> create_dense(Host& host, int precision, Hashing hashing);
  Owned<Hll> grown(Host& host) const;

  size_t slot_of(uint64_t hash) const;
  bool holds(uint64_t hash, size_t slot) const;
  bool try_insert(uint64_t hash);
  bool try_insert_native(uint64_t hash);
  bool try_add_own_hash(uint64_t hash);
  void absorb_registers(const Hll& other);
  static size_t exact_limit(int precision, Hashing hashing);
  size_t exact_limit() const { return exact_limit(precision_, hashing_); }
  uint8_t native_max_rank() const { return static_cast<uint8_t>(std::min(65 - precision_, 63)); }
  uint8_t* mutable_registers() { return at<uint8_t>(sizeof(Hll)); }

  uint8_t foreign_max_rank() const;
  void raise_foreign_register(uint64_t hash);
  bool rules_out_foreign(uint64_t hash) const;
  void fold_foreign_registers(const Hll& other);

  template <class Visitor>
  void for_each_hash(Visitor visit) const {
    if (has_zero_hash_) visit(uint64_t{0});
    for (const uint64_t hash : std::span(at<uint64_t>(sizeof(Hll)), slot_count_)) {
      if (hash != 0) visit(hash);
    }
  }

  uint8_t precision_;
  bool has_zero_hash_ : 1;  // zero marks a free slot
  Hashing hashing_ : 7;
  uint16_t hash_count_;
  uint16_t slot_count_;
};

// The relative standard error of HyperLogLog on a large set.
double hll_standard_error(int precision);

// Ertl's improved estimator (arXiv 1702.01284), less the bias that a small number of registers gives it.
double hll_estimate_from_registers(const Hll& dense);

}  // namespace ballpark

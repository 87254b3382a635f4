#pragma once

#include <array>
#include <span>

#include "ballpark/sketch.hpp"

namespace ballpark {

// A theta sketch: all of a set's hashes that lie below a threshold. They are a sample of the set, and the
// same sample in every sketch, so any expression over sets can be worked out on them. The estimate is their
// number, divided by the share of all hashes that lie below the threshold. It is exact until the threshold
// first falls. Then its error is that of sampling, about 1 / sqrt(hashes) of the count, so a small
// intersection of large sets, which keeps few hashes, is known only roughly.
//
// The threshold falls so as to keep the lowest `max_hashes`. Between trims the table holds more than that,
// but estimates and bytes are those of the trimmed sketch, and so depend only on the set of values added.
class Theta : public Sketch {
 public:
  static constexpr Kind own_kind{8};
  static constexpr std::string_view name = "theta";
  static constexpr int64_t default_size = 4096;
  static constexpr Parameter size_parameter{"size", parameters::integer, 16, 0x1p20,
                                            "an integer between 16 and 1048576"};
  // A sketch keeps the top 63 bits of a hash, so that this threshold is above them all.
  static constexpr uint64_t hash_range = uint64_t{1} << 63U;

  // What a sketch has seen of its set.
  struct Sample {
    size_t hashes;
    uint64_t threshold;

    bool is_exact() const { return threshold == hash_range; }
    double share() const { return static_cast<double>(threshold) / static_cast<double>(hash_range); }
    double unrounded_estimate() const { return static_cast<double>(hashes) / share(); }
    Interval interval(double confidence) const;
  };

  static Owned<Theta> create(Host& host, int64_t max_hashes = default_size);
  static Owned<Theta> start(Host& host, const Settings& settings);

  [[gnu::always_inline]] bool try_add(const Key& key) { return try_add_hash(key.hash()); }
  [[gnu::always_inline]] bool try_add_hash(uint64_t full_hash) {
    const uint64_t hash = full_hash >> 1U;
    // One branch for both usual cases, too high and already there: between them they are hard to predict.
    const uint64_t if_below = -static_cast<uint64_t>(hash < threshold_);
    if (((slots()[hash & (slot_count_ - 1) & if_below] ^ hash) & if_below) == 0) [[likely]] {
      return true;
    }
    return try_insert(hash);
  }
  Owned<Theta> with_room_for(Host& host, const Key& key) const;

  // The union and the intersection take the smaller size, and are the same in any order and grouping.
  static void merge(Owned<Theta>& into, const Theta& other);
  Owned<Theta> intersection(Host& host, const Theta& other) const;
  // Of this sketch's size.
  Owned<Theta> difference(Host& host, const Theta& other) const;

  // Known to be empty, which a sample with no hash is not.
  bool empty() const { return hash_count_ == 0 && threshold_ == hash_range; }
  Sample sample() const;
  int64_t estimate() const;
  Interval interval(double confidence) const { return sample().interval(confidence); }

  int64_t max_hashes() const { return max_hashes_; }

  std::array<Property, 5> describe() const;
  Encoding write(Writer& out) const;
  static Owned<Theta> read(Host& host, Encoding encoding, Reader& in);

 private:
  static Owned<Theta> create_for(Host& host, int64_t max_hashes, uint64_t threshold, size_t slots);
  static Owned<Theta> from_hashes(Host& host, int64_t max_hashes, uint64_t threshold,
                                  std::span<const uint64_t> ascending);
  Owned<Theta> rebuilt(Host& host, size_t max_hashes, uint64_t threshold, size_t more_hashes) const;
  template <class SetOperation>
  Owned<Theta> combined(Host& host, int64_t max_hashes, const Theta& other, SetOperation operation) const;

  bool try_insert(uint64_t hash);
  // There must be room for those of its hashes that are below this threshold.
  void absorb(const Theta& other);
  size_t count_below(uint64_t threshold) const;
  Sample sample(size_t max_hashes, uint64_t threshold) const;
  Vector<uint64_t> ascending_below(Host& host, uint64_t threshold) const;
  uint64_t* first_slot() { return at<uint64_t>(sizeof(Theta)); }
  // A free slot is above every threshold.
  std::span<const uint64_t> slots() const { return {at<uint64_t>(sizeof(Theta)), slot_count_}; }

  uint32_t max_hashes_;
  uint32_t hash_count_;
  uint32_t slot_count_;
  uint64_t threshold_;
};

// The relative standard error of a sketch of this many distinct values.
double theta_standard_error(double distinct, double max_hashes);

}  // namespace ballpark

#pragma once

#include <optional>

#include "ballpark/sketch.hpp"

namespace ballpark {

// A counter that only some events raise, by chance, so that each increment stands for 1 / chance events. The
// error comes from those draws alone, whatever the values. Morris's chance falls by a factor of `base` at
// each level, so the level grows as the logarithm of the count, and the relative standard error stays near
// sqrt((base - 1) / 2). The sampled counter's chance is a fixed p, so its level grows in step with the count
// n, and its relative standard error falls, as sqrt((1 - p) / np).
//
// It draws how many events pass until the next increment, so that most cost one decrement. `Rule` gives the
// chance of an increment at each level.
//
// A seeded counter stirs the values at its increments into its generator: it repeats on the same stream, yet
// counters of different streams are independent.
template <class Rule>
class RandomCounter : public Sketch {
 public:
  static constexpr int assumed_size = 128;

  // Counts an event if it does not raise the counter, in which case its value does not matter.
  [[gnu::always_inline]] bool try_skip() {
    if (wait_ <= 1) return false;
    --wait_;
    return true;
  }

  [[gnu::always_inline]] bool try_add(const Key& key) {
    if (!try_skip()) reach_increment(key.hash());
    return true;
  }
  Owned<Rule> with_room_for(Host& host, const Key& /*key*/) const { return copy(host, rule()); }

  // The same as adding one value `events` times, at the cost of the increments alone.
  void add_repeatedly(const Key& key, uint64_t events);

  bool empty() const { return wait_ == 0; }
  bool is_seeded() const { return seeded_; }
  // The number of increments: all that the estimate comes from.
  uint64_t level() const { return level_; }

  Encoding write(Writer& out) const;
  static Owned<Rule> read(Host& host, Encoding encoding, Reader& in);

 protected:
  static Owned<Rule> create_with(Host& host, double parameter, std::optional<int64_t> seed);

  // Joins the two generators and takes the level that `merged_level` then gives.
  template <class MergedLevel>
  void merge_with(const RandomCounter& other, MergedLevel merged_level);

  // In (0, 1].
  double draw_uniform();

  double parameter_;

 private:
  const Rule& rule() const { return static_cast<const Rule&>(*this); }
  void reach_increment(uint64_t hash);
  void draw_wait();

  uint64_t level_;
  uint64_t wait_;  // events up to and including the next increment; 0 before the first event
  uint64_t generator_;
  bool seeded_;
};

template <class S>
inline constexpr bool is_random_counter = std::is_base_of_v<RandomCounter<S>, S>;

// At level k, an event increments with probability base^-k.
class MorrisCounter : public RandomCounter<MorrisCounter> {
 public:
  static constexpr Kind own_kind = Kind::morris;
  static constexpr std::string_view name = "morris";
  static constexpr double default_base = 1 + 0x1p-11;

  static Owned<MorrisCounter> create(Host& host, double base = default_base,
                                     std::optional<int64_t> seed = {});
  static Owned<MorrisCounter> start(Host& host, const Settings& settings);

  // The bases must be equal.
  static void merge(Owned<MorrisCounter>& into, const MorrisCounter& other);

  double base() const { return parameter_; }
  double log_chance_of_no_increment() const;
  // Unbiased, with variance (base - 1) n (n - 1) / 2.
  double unrounded_estimate() const;
  int64_t estimate() const;
  Interval interval(double confidence) const;
  double standard_error() const;
  std::array<Property, 3> describe() const;
};

// Every event increments with the same probability.
class SampledCounter : public RandomCounter<SampledCounter> {
 public:
  static constexpr Kind own_kind = Kind::sampled;
  static constexpr std::string_view name = "sampled";

  static Owned<SampledCounter> create(Host& host, double probability, std::optional<int64_t> seed = {});
  static Owned<SampledCounter> start(Host& host, const Settings& settings);
  static bool is_storable() { return false; }

  // The probabilities must be equal.
  static void merge(Owned<SampledCounter>& into, const SampledCounter& other);

  double log_chance_of_no_increment() const { return log_chance_of_no_increment_; }
  // Unbiased, with variance n (1 - probability) / probability.
  double unrounded_estimate() const { return static_cast<double>(level()) / parameter_; }
  int64_t estimate() const;

 private:
  double log_chance_of_no_increment_;
};

extern template class RandomCounter<MorrisCounter>;
extern template class RandomCounter<SampledCounter>;

}  // namespace ballpark

#pragma once

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <random>
#include <string>

#include "ballpark/ballpark.hpp"

namespace ballpark::test {

inline Host& host = heap_host();

// The mean and spread of relative errors over trials.
class Errors {
 public:
  void add(double estimate, double truth) {
    const double error = estimate / truth - 1;
    sum_ += error;
    squares_ += error * error;
    ++trials_;
  }

  double trials() const { return trials_; }
  double bias() const { return sum_ / trials_; }
  double rms() const { return std::sqrt(squares_ / trials_); }

  // Four standard errors of the bias, and of the RMS as a ratio. Tails heavier than normal widen the second.
  double bias_tolerance(double standard_error) const { return 4 * standard_error / std::sqrt(trials_); }
  double rms_tolerance(double kurtosis = 3) const { return 4 * std::sqrt((kurtosis - 1) / (4 * trials_)); }

 private:
  double sum_ = 0;
  double squares_ = 0;
  double trials_ = 0;
};

// How often intervals hold the truth.
class Coverage {
 public:
  void add(Interval interval, int64_t truth) {
    held_ += interval.lower <= truth && truth <= interval.upper ? 1 : 0;
    ++trials_;
  }

  double rate() const { return held_ / trials_; }
  bool reaches(double confidence) const {
    return rate() >= confidence - 4 * std::sqrt(confidence * (1 - confidence) / trials_);
  }

 private:
  double held_ = 0;
  double trials_ = 0;
};

// Value number `index` of the set that `salt` names. Different salts give disjoint sets.
inline Key value(int64_t salt, int64_t index) { return Key::integer(salt << 32 | index); }

template <class S>
Owned<S> filled(Owned<S> sketch, int64_t salt, int64_t from, int64_t to) {
  for (int64_t i = from; i < to; ++i) add(sketch, value(salt, i));
  return sketch;
}

template <class S>
Owned<S> round_trip(const S& sketch) {
  return copy(host, as<S>(*from_bytes(host, to_bytes(host, sketch))));
}

// Merges in a random binary tree, some of the way through stored bytes.
template <class S>
Owned<S> merge_randomly(std::vector<Owned<S>> parts, std::mt19937_64& random) {
  while (parts.size() > 1) {
    std::swap(parts[random() % parts.size()], parts.back());
    const Owned<S> other = random() % 2 == 0 ? round_trip(*parts.back()) : std::move(parts.back());
    parts.pop_back();
    merge(parts[random() % parts.size()], *other);
  }
  return std::move(parts.front());
}

// Splits values 0 .. size - 1 at random among overlapping parts, which `create` makes.
template <class Create>
auto merged_from_parts(int64_t salt, int64_t size, std::mt19937_64& random, Create create) {
  std::vector<decltype(create())> parts;
  for (uint64_t n = 2 + random() % 6; n > 0; --n) parts.push_back(create());
  for (int64_t i = 0; i < size; ++i) {
    add(parts[std::min(random() % parts.size(), random() % parts.size())], value(salt, i));
    if (i % 3 == 0) add(parts[random() % parts.size()], value(salt, i));
  }
  return merge_randomly(std::move(parts), random);
}

// Parts of several precisions must merge into the very sketch of all their rows at the lowest.
template <class S>
void check_merge_trees() {
  std::mt19937_64 random(2);
  for (int64_t trial = 0; trial < 300; ++trial) {
    const int64_t size = int64_t{1} << (random() % 13);
    int lowest = 18;
    const auto merged = merged_from_parts(trial, size, random, [&] {
      const auto precision = static_cast<int>(4 + trial % 9 + static_cast<int>(random() % 4));
      lowest = std::min(lowest, precision);
      return S::create(host, precision);
    });
    BOOST_CHECK(to_bytes(host, *merged) == to_bytes(host, *filled(S::create(host, lowest), trial, 0, size)));
  }
}

// Intervals must cover the `size` values of each trial's sketch, and not be idly wide.
template <class Build>
void check_intervals(int64_t size, Build build) {
  Coverage usual;
  Coverage strict;
  for (int64_t trial = 0; trial < 1500; ++trial) {
    const auto sketch = build(trial);
    usual.add(sketch->interval(0.95), size);
    strict.add(sketch->interval(0.995), size);
  }
  BOOST_TEST_CONTEXT("precision " << build(0)->precision() << ", " << size << " values: " << usual.rate()) {
    BOOST_TEST(usual.reaches(0.95));
    BOOST_TEST(strict.reaches(0.995));
    if (size >= 400) BOOST_TEST(usual.rate() < 0.98);
  }
}

// The message of the Error that `action` throws.
template <class Action>
std::string error_of(Action action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

}  // namespace ballpark::test

#include "support.hpp"

using namespace ballpark;
using namespace ballpark::test;

namespace {

// `events` split at random among counters that are then merged.
Owned<MorrisCounter> merged_counter(double base, uint64_t events, std::mt19937_64& random) {
  std::vector<Owned<MorrisCounter>> parts;
  for (uint64_t left = 1 + random() % 8; left > 0; --left) {
    const uint64_t share = left == 1 ? events : random() % (events + 1);
    parts.push_back(MorrisCounter::create(host, base, static_cast<int64_t>(random())));
    parts.back()->add_repeatedly(Key::integer(0), share);
    events -= share;
  }
  return merge_randomly(std::move(parts), random);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(random_counters)

BOOST_AUTO_TEST_CASE(climb_from_a_bad_base_to_one_event) {
  BOOST_TEST(error_of([] { MorrisCounter::create(host, 1); }) ==
             "base must be greater than 1 and at most 16, not 1");
  for (const double base : {1 + 0x1p-52, 1.5, 16.0}) {
    auto counter = MorrisCounter::create(host, base);
    BOOST_TEST(counter->estimate() == 0);
    add(counter, Key::integer(0));
    BOOST_TEST(counter->estimate() == 1);
  }
  BOOST_TEST(filled(SampledCounter::create(host, 1), 0, 0, 77)->estimate() == 77);
  BOOST_TEST(filled(SampledCounter::create(host, 1e-300), 0, 0, 77)->estimate() == 0);
}

BOOST_AUTO_TEST_CASE(adding_repeatedly_is_adding_one_at_a_time) {
  for (int64_t seed = 0; seed < 50; ++seed) {
    auto slow = MorrisCounter::create(host, 1.1, seed);
    auto fast = copy(host, *slow);
    for (int64_t i = 0; i < 20 * seed; ++i) add(slow, Key::text("a"));
    for (int part = 0; part < 4; ++part) {
      fast->add_repeatedly(Key::text("a"), static_cast<uint64_t>(5 * seed));
    }
    BOOST_CHECK(to_bytes(host, *slow) == to_bytes(host, *fast));
  }
}

BOOST_AUTO_TEST_CASE(one_seed_on_streams_that_only_start_alike_gives_independent_counts) {
  Errors errors;
  for (int64_t group = 1; group <= 1000; ++group) {
    auto counter = MorrisCounter::create(host, 1.02, 7);
    add(counter, Key::text("the"));
    errors.add(filled(std::move(counter), group, 1, 500)->unrounded_estimate(), 500);
  }
  BOOST_TEST(std::abs(errors.bias()) < errors.bias_tolerance(0.1));
  BOOST_TEST(std::abs(errors.rms() / 0.1 - 1) < errors.rms_tolerance());
}

BOOST_AUTO_TEST_CASE(merge_trees_keep_the_mean_and_the_variance) {
  std::mt19937_64 random(1);
  // The last number bounds the kurtosis, which grows quickly with the base.
  for (const auto& [base, events, kurtosis] :
       {std::tuple{1.01, 2000.0, 3.5}, {1.2, 30.0, 6.0}, {2.0, 1000.0, 25.0}}) {
    Errors errors;
    for (int trial = 0; trial < 6000; ++trial) {
      errors.add(merged_counter(base, static_cast<uint64_t>(events), random)->unrounded_estimate(), events);
    }
    const double theory = std::sqrt((base - 1) * (events - 1) / (2 * events));
    BOOST_TEST(std::abs(errors.bias()) < errors.bias_tolerance(theory));
    BOOST_TEST(std::abs(errors.rms() / theory - 1) < errors.rms_tolerance(kurtosis));
  }
}

BOOST_AUTO_TEST_CASE(intervals_cover_at_every_base) {
  std::mt19937_64 random(2);
  for (const double base : {MorrisCounter::default_base, 1.05, 2.0, 16.0}) {
    for (const int64_t events : {2, 40, 700}) {
      Coverage usual;
      Coverage strict;
      for (int trial = 0; trial < 1500; ++trial) {
        const auto counter = merged_counter(base, static_cast<uint64_t>(events), random);
        usual.add(counter->interval(0.95), events);
        strict.add(counter->interval(0.995), events);
      }
      BOOST_TEST_CONTEXT("base " << base << ", " << events << " events: " << usual.rate() << ", "
                                 << strict.rate()) {
        BOOST_TEST(usual.reaches(0.95));
        BOOST_TEST(strict.reaches(0.995));
        if (base < 2 && events == 700) BOOST_TEST(usual.rate() < 0.99);
      }
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()

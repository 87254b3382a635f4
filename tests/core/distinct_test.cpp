#include "support.hpp"

using namespace ballpark;
using namespace ballpark::test;

namespace {

// Registers as a set of this size would leave them.
Owned<Hll> drawn_for(double distinct, int precision, std::mt19937_64& random) {
  std::vector<uint8_t> registers(size_t{1} << precision);
  std::exponential_distribution<double> first_arrival(distinct / static_cast<double>(registers.size()));
  for (uint8_t& rank : registers) {
    rank =
        static_cast<uint8_t>(std::clamp(std::ceil(-std::log2(first_arrival(random))), 0.0, 65.0 - precision));
  }
  return Hll::from_registers(host, registers);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(hll)

BOOST_AUTO_TEST_CASE(is_exact_up_to_a_sixteenth_of_its_registers) {
  BOOST_TEST(error_of([] { Hll::create(host, 19); }) ==
             "precision must be an integer between 0 and 18, not 19");
  for (int precision = 4; precision <= 18; ++precision) {
    auto sketch = Hll::create(host, precision);
    BOOST_TEST(sketch->estimate() == 0);
    int wrong = 0;
    for (int64_t n = 1; n <= (1 << precision) / 16; ++n) {
      add(sketch, value(precision, n));
      add(sketch, value(precision, (n + 1) / 2));
      wrong += sketch->estimate() == n ? 0 : 1;
    }
    BOOST_TEST(wrong == 0);
    BOOST_TEST(sketch->is_sparse());
    add(sketch, value(precision, 0));
    BOOST_TEST(!sketch->is_sparse());
  }
}

BOOST_AUTO_TEST_CASE(stays_sane_at_the_extremes) {
  std::mt19937_64 random(1);
  for (int precision = 4; precision <= 18; ++precision) {
    const auto huge = drawn_for(1e12, precision, random);
    BOOST_TEST(std::abs(std::log(static_cast<double>(huge->estimate()) / 1e12)) <
               4 * hll_standard_error(precision));
    const auto full = Hll::from_registers(host, std::vector(huge->register_count(), huge->max_rank()));
    BOOST_TEST(round_trip(*full)->estimate() == INT64_MAX);
    BOOST_TEST(full->interval(0.95).lower > 0);
    BOOST_TEST(std::isfinite(overlap(host, *full, *huge).jaccard()));
  }
}

BOOST_AUTO_TEST_CASE(any_merge_tree_gives_the_sketch_of_all_rows_at_the_lowest_precision) {
  check_merge_trees<Hll>();
}

BOOST_AUTO_TEST_CASE(intervals_cover_and_are_not_idly_wide) {
  std::mt19937_64 random(3);
  for (const auto& [precision, size] : {std::pair{4, 3}, {4, 400}, {6, 100}, {8, 3000}}) {
    check_intervals(size, [&, p = precision, n = size](int64_t trial) {
      return merged_from_parts(trial, n, random, [&] { return Hll::create(host, p); });
    });
  }
}

BOOST_AUTO_TEST_CASE(stores_small) {
  BOOST_TEST(to_bytes(host, *filled(Hll::create(host), 0, 0, 3)).size() <= 48U);
  std::mt19937_64 random(4);
  for (int step = 0; step < 150; ++step) {
    const auto sketch = drawn_for(1100 * std::pow(1.15, step), 14, random);
    BOOST_TEST(to_bytes(host, *sketch).size() <= 7500U);
    BOOST_CHECK(std::ranges::equal(round_trip(*sketch)->registers(), sketch->registers()));
  }
}

BOOST_AUTO_TEST_CASE(joint_overlap_is_unbiased_and_beats_inclusion_exclusion) {
  Errors joint;
  Errors subtracted;
  for (int64_t trial = 0; trial < 150; ++trial) {
    const auto small = filled(Hll::create(host, 10), trial, 0, 2000);
    auto large = filled(Hll::create(host, 10), trial, 1000, 20000);
    joint.add(overlap(host, *small, *large).both, 1000);
    const int64_t sum = small->estimate() + large->estimate();
    merge(large, *small);
    subtracted.add(static_cast<double>(sum - large->estimate()), 1000);
  }
  BOOST_TEST(std::abs(joint.bias()) < joint.bias_tolerance(joint.rms()));
  BOOST_TEST(joint.rms() < subtracted.rms());
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(loglog)

BOOST_AUTO_TEST_CASE(one_register_gives_two_to_the_longest_run_of_zeros) {
  auto sketch = Hll::create(host, 0);
  int longest = 0;
  for (int64_t i = 0; i < 1000; ++i) {
    add(sketch, value(0, i));
    longest = std::max(longest, std::countl_zero(value(0, i).hash()));
    BOOST_TEST(loglog_estimate(*sketch) == int64_t{1} << longest);
  }
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(linear)

BOOST_AUTO_TEST_CASE(any_merge_tree_gives_the_sketch_of_all_rows_and_its_intervals_cover) {
  std::mt19937_64 random(5);
  for (const auto& [bits, size] :
       {std::pair{100, 10}, {100, 200}, {1000, 3000}, {65536, 150}, {65536, 1500}}) {
    Coverage coverage;
    for (int64_t trial = 0; trial < 500; ++trial) {
      const auto create = [&, b = bits] { return LinearCounter::create(host, b, trial); };
      const auto merged = merged_from_parts(1, size, random, create);
      BOOST_CHECK(to_bytes(host, *merged) == to_bytes(host, *filled(create(), 1, 0, size)));
      coverage.add(merged->interval(0.95), size);
    }
    BOOST_TEST(coverage.reaches(0.95), bits << " bits, " << size << " values: " << coverage.rate());
  }
}

BOOST_AUTO_TEST_CASE(a_small_set_does_not_pay_for_the_bitmap) {
  const auto sketch = filled(LinearCounter::create(host, int64_t{1} << 31), 0, 0, 100);
  BOOST_TEST(round_trip(*sketch)->size < 2000U);
  BOOST_TEST(sketch->estimate() == 100);
}

BOOST_AUTO_TEST_SUITE_END()

// Costs are counted in allocations and bytes, which do not depend on the machine.

#include <map>

#include "ballpark/aggregates.hpp"
#include "ballpark/moving_merge.hpp"
#include "faulty_host.hpp"

using namespace ballpark;
using namespace ballpark::test;

namespace {

Bytes dense_sketch(int64_t salt) { return to_bytes(host, *filled(Hll::create(host, 8), salt, 0, 40)); }

int64_t allocations_of(const FaultyHost& counting) { return INT64_MAX - counting.allocations_left; }

}  // namespace

BOOST_AUTO_TEST_SUITE(merge_cost)

BOOST_AUTO_TEST_CASE(a_moving_frame_costs_the_same_for_each_row_however_long_it_is) {
  for (const int64_t length : {1, 2, 24, 720}) {
    FaultyHost counting;
    MovingMerge frame(counting, aggregate_id("sketch_merge"), 1 << 20);
    constexpr int64_t rows = 2000;
    for (int64_t row = 0; row < rows; ++row) {
      frame.push(dense_sketch(row));
      if (row >= length) BOOST_REQUIRE(frame.try_pop(false));
      const Result result = frame.result(host);
      if (row % 97 != 0) continue;
      auto whole = Hll::create(host, 8);
      for (int64_t i = std::max<int64_t>(row - length + 1, 0); i <= row; ++i) {
        whole = filled(std::move(whole), i, 0, 40);
      }
      BOOST_CHECK(std::get<StoredSketch>(result).bytes == to_bytes(host, *whole));
    }
    // The kept bytes, and at most three parses.
    BOOST_TEST(allocations_of(counting) < rows * 42 / 10);
  }
}

BOOST_AUTO_TEST_CASE(a_frame_that_outgrows_its_limit_still_merges_but_cannot_move) {
  FaultyHost counting;
  MovingMerge frame(counting, aggregate_id("sketch_merge"), 10'000);
  auto whole = Hll::create(host, 8);
  frame.push(dense_sketch(-1));
  for (int64_t row = 0; row < 500; ++row) {
    frame.push(dense_sketch(row));
    if (row == 10) BOOST_REQUIRE(frame.try_pop(false));
    whole = filled(std::move(whole), row, 0, 40);
  }
  BOOST_TEST(!frame.try_pop(false));
  BOOST_CHECK(std::get<StoredSketch>(frame.result(host)).bytes == to_bytes(host, *whole));
  BOOST_TEST(counting.peak < 13'000U);
}

BOOST_AUTO_TEST_CASE(small_space_saving_sketches_merge_in_place_and_keep_the_bounds) {
  FaultyHost counting;
  auto large = filled(SpaceSaving::create(counting, 200), 0, 0, 200);
  std::map<int64_t, int64_t> truth;
  for (int64_t i = 0; i < 200; ++i) truth[i] = 1;
  std::mt19937_64 random(1);
  const SpaceSaving* block = nullptr;
  for (int step = 0; step < 3000; ++step) {
    auto small = SpaceSaving::create(host, 200);
    for (uint64_t i = 0, items = 1 + random() % 5; i < items; ++i) {
      const auto item = static_cast<int64_t>(random() % (1 + random() % 2000));
      const auto weight = static_cast<int64_t>(1 + random() % 9);
      add(small, value(0, item), weight);
      truth[item] += weight;
    }
    Owned<SpaceSaving> other_way = copy(host, *small);
    merge(other_way, *large);
    merge(large, *small);
    BOOST_REQUIRE(to_bytes(host, *other_way) == to_bytes(host, *large));
    BOOST_REQUIRE(step == 0 || large.get() == block);
    block = large.get();
  }
  for (const auto& [item, count] : truth) BOOST_REQUIRE(large->upper_bound(value(0, item)) >= count);
  for (const Counter& counter : round_trip(*large)->counters_in_entry_order(host)) {
    BOOST_REQUIRE(counter.count - counter.error <= truth[counter.item.as_integer()]);
  }
  BOOST_TEST(large->floor() <= large->estimate() / 200);
}

BOOST_AUTO_TEST_SUITE_END()

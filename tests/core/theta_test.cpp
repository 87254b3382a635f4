#include "faulty_host.hpp"
#include "support/sample_sketches.hpp"

using namespace ballpark;
using namespace ballpark::test;
using namespace std::string_literals;

namespace {

Owned<Theta> of_range(int64_t size, int64_t from, int64_t to) {
  return filled(Theta::create(host, size), 0, from, to);
}

bool same_bytes(const Owned<Theta>& a, const Owned<Theta>& b) {
  return to_bytes(host, *a) == to_bytes(host, *b);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(theta)

BOOST_AUTO_TEST_CASE(is_exact_up_to_its_size) {
  BOOST_TEST(error_of([] { Theta::create(host, 15); }) ==
             "size must be an integer between 16 and 1048576, not 15");
  for (const int64_t size : {16, 100, 4096}) {
    auto sketch = round_trip(*Theta::create(host, size));
    BOOST_TEST(sketch->empty());
    int wrong = 0;
    for (int64_t n = 1; n <= size; ++n) {
      add(sketch, value(size, n));
      add(sketch, value(size, (n + 1) / 2));
      wrong += sketch->estimate() == n && sketch->interval(0.99).upper == n ? 0 : 1;
    }
    BOOST_TEST(wrong == 0);
    add(sketch, value(size, 0));
    BOOST_TEST(!sketch->sample().is_exact());
  }
}

BOOST_AUTO_TEST_CASE(keeps_the_lowest_hashes_and_the_next_as_its_threshold) {
  std::vector<uint64_t> hashes{0, ~uint64_t{0}};
  auto sketch = Theta::create(host, 50);
  add_hashes(sketch, hashes);
  BOOST_TEST(round_trip(*sketch)->estimate() == 2);
  for (int64_t i = 0; i < 1000; ++i) {
    hashes.push_back(value(1, i).hash());
    add(sketch, value(1, i));
    if (hashes.size() <= 50) continue;
    std::ranges::nth_element(hashes, hashes.begin() + 50);
    BOOST_TEST(sketch->sample().hashes == 50U);
    BOOST_TEST(sketch->sample().threshold == hashes[50] / 2);
  }
}

BOOST_AUTO_TEST_CASE(any_merge_tree_gives_the_sketch_of_all_rows_at_the_smallest_size) {
  std::mt19937_64 random(1);
  for (int64_t trial = 0; trial < 300; ++trial) {
    const int64_t values = int64_t{1} << (random() % 13);
    int64_t smallest = INT64_MAX;
    const auto merged = merged_from_parts(0, values, random, [&] {
      const int64_t size = 16 + trial + static_cast<int64_t>(random() % 3 * 100);
      smallest = std::min(smallest, size);
      return Theta::create(host, size);
    });
    BOOST_CHECK(same_bytes(merged, of_range(smallest, 0, values)));
  }
}

BOOST_AUTO_TEST_CASE(operations_on_exact_sketches_give_the_sketch_of_the_result) {
  const auto first = of_range(500, 0, 400);
  const auto second = of_range(200, 300, 500);
  BOOST_CHECK(same_bytes(first->intersection(host, *second), of_range(200, 300, 400)));
  BOOST_CHECK(same_bytes(first->difference(host, *second), of_range(500, 0, 300)));
  BOOST_CHECK(same_bytes(filled(second->difference(host, *first), 0, 0, 400), of_range(200, 0, 500)));
}

BOOST_AUTO_TEST_CASE(intersections_and_differences_obey_the_laws_of_sets) {
  for (const int64_t scale : {1, 10, 1000}) {
    const auto a = of_range(64, 0, 20 * scale);
    const auto b = of_range(100, 5 * scale, 30 * scale);
    const auto c = of_range(64, 10 * scale, 15 * scale);
    const auto both = a->intersection(host, *b);
    BOOST_CHECK(same_bytes(both->intersection(host, *c), c->intersection(host, *b)->intersection(host, *a)));
    BOOST_CHECK(same_bytes(both, round_trip(*a)->intersection(host, *round_trip(*b))));
    BOOST_CHECK(same_bytes(both, a->difference(host, *a->difference(host, *b))));
  }
}

BOOST_AUTO_TEST_CASE(a_sample_with_no_hash_is_not_an_empty_set) {
  const auto none_seen =
      round_trip(*of_range(16, 0, 10'000)->intersection(host, *of_range(16, 9'999, 20'000)));
  BOOST_TEST(none_seen->estimate() == 0);
  BOOST_TEST(!none_seen->empty());
  BOOST_TEST(none_seen->interval(0.95).lower == 0);
  BOOST_TEST(none_seen->interval(0.95).upper > 1000);
}

BOOST_AUTO_TEST_CASE(each_end_of_an_interval_misses_no_more_often_than_the_binomial_allows) {
  for (const double confidence : {0.5, 0.95, 0.999}) {
    for (const double share : {0.001, 0.1, 0.9, 0.995}) {
      std::vector<Interval> intervals;
      for (size_t hashes = 0; hashes <= 300; ++hashes) {
        intervals.push_back(
            Theta::Sample{hashes, static_cast<uint64_t>(share * 0x1p63)}.interval(confidence));
      }
      double worst = 0;
      for (int size = 0; size * share < 150; size += 1 + size / 20) {
        double too_low = 0;
        double too_high = 0;
        for (int seen = 0; seen <= std::min(size, 300); ++seen) {
          const double chance =
              std::exp(std::lgamma(size + 1) - std::lgamma(seen + 1) - std::lgamma(size - seen + 1) +
                       seen * std::log(share) + (size - seen) * std::log1p(-share));
          too_low += intervals[static_cast<size_t>(seen)].upper < size ? chance : 0;
          too_high += intervals[static_cast<size_t>(seen)].lower > size ? chance : 0;
        }
        worst = std::max({worst, too_low, too_high});
      }
      BOOST_TEST_CONTEXT("confidence " << confidence << ", share " << share) {
        BOOST_TEST(worst <= (1 - confidence) / 2);
        if (share <= 0.1) BOOST_TEST(worst >= (1 - confidence) / 3);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(an_overlap_covers_each_part_whether_or_not_the_smaller_set_is_exact) {
  for (const auto& [alone, shared] : {std::pair{0, 30}, {30, 30}, {60, 1}, {500, 500}, {2000, 0}}) {
    std::array<Coverage, 3> coverage;
    for (int64_t trial = 0; trial < 300; ++trial) {
      const OverlapBounds found =
          overlap_bounds(host, *filled(Theta::create(host, 64), trial, 0, alone + shared),
                         *filled(Theta::create(host, 64), trial, alone, alone + 2000), 0.95);
      coverage[0].add(found.only_first, alone);
      coverage[1].add(found.both, shared);
      coverage[2].add(found.only_second, 2000 - shared);
      if (alone + shared <= 64) BOOST_TEST(found.estimate.only_first + found.estimate.both == alone + shared);
    }
    for (const Coverage& part : coverage) {
      BOOST_TEST(part.reaches(0.95), alone << " and " << shared << ": " << part.rate());
    }
  }
}

BOOST_AUTO_TEST_CASE(an_empty_row_still_empties_an_intersection_after_a_trip_between_servers) {
  const auto state_of = [](std::optional<std::string_view> row) {
    Owned<> state(host, nullptr);
    add_stored(state, aggregate_id("sketch_and_all"), row);
    return state_from_bytes(host, state_to_bytes(host, *state));
  };
  Owned<> state = state_of(to_bytes(host, *of_range(16, 0, 1000)));
  combine_states(state, *state_of(to_bytes(host, *of_range(16, 0, 900))));
  BOOST_TEST(estimate(*state) > 0);
  combine_states(state, *state_of({}));
  BOOST_TEST(is_empty(*state));
}

BOOST_AUTO_TEST_CASE(memory_follows_the_content_up_to_twice_its_size) {
  BOOST_TEST(of_range(1 << 20, 0, 3)->size <= 80U);
  BOOST_TEST(of_range(4096, 0, 100'000)->size <= 2 * 4096 * 8 + 64U);
  BOOST_TEST(to_bytes(host, *of_range(4096, 0, 100'000)).size() <= 4096 * 6 + 64U);
}

BOOST_AUTO_TEST_CASE(a_body_that_claims_more_than_it_holds_is_refused_before_it_is_allocated) {
  for (const auto& [body, fault] : std::initializer_list<std::pair<std::string, std::string>>{
           {"\x0f\0\0"s, "size must be an integer between 16 and 1048576, not 15"},
           {"\x10\x11\0"s, "it has more hashes than its size and threshold allow"},
           {"\x10\2\xff\xff\xff\xff\xff\xff\xff\xff\x7f\3"s,
            "it has more hashes than its size and threshold allow"},
           {"\x80\x80\x40\x80\x80\x40\0\1"s, "its body ends too early"}}) {
    FaultyHost counting;
    const std::string bytes = resealed("BPSK\1\x08\1\0size"s + body + "checksum");
    BOOST_TEST(error_of([&] { from_bytes(counting, bytes); }) == "invalid sketch: " + fault);
    BOOST_TEST(counting.peak == 0U);
  }
}

BOOST_AUTO_TEST_SUITE_END()

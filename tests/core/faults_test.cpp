#include "faulty_host.hpp"
#include "support/sample_sketches.hpp"

using namespace ballpark;
using namespace ballpark::test;

namespace {

// Everything that a host does with one aggregate.
void run_aggregate(Host& faulty, size_t id) {
  const Aggregate& aggregate = aggregates[id];
  const bool takes_a_share = aggregate.kind == Kind::sampled || aggregate.answer == Answer::quantile;
  const uint64_t parameter = takes_a_share ? std::bit_cast<uint64_t>(0.5) : 20;
  const uint64_t first = aggregate.is_foreign() ? static_cast<uint64_t>(Hashing::postgresql_hll) : parameter;
  Owned<> state = start_aggregate(faulty, id, {first, 0}, aggregate.required_parameters);
  for (int i = 0; i < 1500; ++i) {
    add_any(state, Key::text(std::string(i % 50 == 0 ? 40 : 0, '1') + std::to_string(i)));
  }
  combine_states(state, *state_from_bytes(faulty, state_to_bytes(faulty, *state)));
  const Result result = finish_aggregate(faulty, aggregate.result_type(), state.get());
  if (const auto* stored = std::get_if<StoredSketch>(&result)) {
    BOOST_REQUIRE(survives_every_function(faulty, stored->bytes, stored->bytes));
  }
}

}  // namespace

BOOST_AUTO_TEST_SUITE(faults)

BOOST_AUTO_TEST_CASE(a_failure_at_each_allocation_leaks_nothing) {
  for (size_t id = 1; id < aggregates.size(); ++id) {
    if (aggregates[id].input == Input::sketch) continue;
    int64_t failing = 0;
    for (bool failed = true; failed; ++failing) {
      FaultyHost faulty;
      faulty.allocations_left = failing;
      try {
        run_aggregate(faulty, id);
        failed = false;
      } catch (const std::bad_alloc&) {
        BOOST_REQUIRE(faulty.allocations_left == -1);
      }
      BOOST_REQUIRE(faulty.in_use == 0);
    }
    BOOST_TEST(failing > 3);
  }
}

BOOST_AUTO_TEST_CASE(a_failed_add_leaves_the_sketch_as_it_was) {
  FaultyHost faulty;
  auto sketch = filled(SpaceSaving::create(faulty, 100), 0, 0, 4);
  const Bytes before = to_bytes(host, *sketch);
  faulty.allocations_left = 1;
  BOOST_CHECK_THROW(add(sketch, Key::text("fifth")), std::bad_alloc);
  BOOST_CHECK(to_bytes(host, *sketch) == before);
}

BOOST_AUTO_TEST_CASE(long_merges_answer_to_cancel) {
  FaultyHost faulty;
  std::vector<Owned<>> large;
  large.emplace_back(filled(MorrisCounter::create(faulty, 1 + 1e-9), 0, 0, 100'000));
  large.emplace_back(filled(SpaceSaving::create(faulty, 100'000), 0, 0, 100'000));
  large.emplace_back(filled(ExactCounter::create(faulty), 1, 0, 100'000));
  faulty.cancelled = true;
  for (Owned<>& sketch : large) {
    BOOST_TEST(error_of([&] { merge_any(sketch, *copy(host, *sketch)); }) == "cancelled");
  }
}

BOOST_AUTO_TEST_CASE(a_state_past_the_limit_is_refused_before_it_is_allocated) {
  FaultyHost counting;
  BOOST_TEST(error_of([&] { allocate_sketch<ExactCounter>(counting, size_t{1} << 30); }) ==
             "the state of one group would pass the limit of 1 GB");
  BOOST_TEST(counting.peak == 0U);
}

BOOST_AUTO_TEST_SUITE_END()

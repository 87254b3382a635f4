#include "support.hpp"
#include "support/sample_sketches.hpp"

using namespace ballpark;
using namespace ballpark::test;

namespace {

// Keeps count of its memory, and can be told to fail or to cancel.
class FaultyHost final : public Host {
 public:
  uint64_t entropy() override { return 1; }
  void check_cancelled() override {
    if (cancelled) fail(Fault::cancelled, "cancelled");
  }

  int64_t allocations_left = INT64_MAX;
  size_t in_use = 0;
  size_t peak = 0;
  bool cancelled = false;

 private:
  void* do_allocate(size_t size, size_t alignment) override {
    BOOST_REQUIRE(alignment <= 8);
    if (allocations_left-- == 0) throw std::bad_alloc();
    peak = std::max(peak, in_use += size);
    return ::operator new(size);
  }
  void do_deallocate(void* block, size_t size, size_t /*alignment*/) override {
    in_use -= size;
    ::operator delete(block);
  }
};

std::string refusal_of(const std::string& bytes) {
  return error_of([&] { from_bytes(host, bytes); });
}

std::vector<std::string> sample_bytes() {
  std::vector<std::string> all;
  for (const Owned<>& sample : sample_sketches(host)) all.emplace_back(to_bytes(host, *sample));
  return all;
}

// Everything that a host does with one aggregate.
void run_aggregate(Host& faulty, size_t id) {
  const Aggregate& aggregate = aggregates[id];
  const uint64_t parameter = aggregate.kind == Kind::sampled ? std::bit_cast<uint64_t>(0.5) : 20;
  Owned<> state = start_aggregate(faulty, id, {parameter, 0}, aggregate.required_parameters);
  for (int i = 0; i < 1500; ++i)
    add_any(state, Key::text(std::string(i % 50 == 0 ? 40 : 0, 'x') + std::to_string(i)));
  combine_states(state, *state_from_bytes(faulty, state_to_bytes(faulty, *state)));
  const Result result = finish_aggregate(faulty, aggregate.result_type(), state.get());
  if (const auto* stored = std::get_if<StoredSketch>(&result)) {
    BOOST_REQUIRE(survives_every_function(faulty, stored->bytes, stored->bytes));
  }
}

}  // namespace

BOOST_AUTO_TEST_SUITE(format)

BOOST_AUTO_TEST_CASE(every_sample_comes_back_the_same) {
  for (const std::string& bytes : sample_bytes())
    BOOST_CHECK(std::string_view(to_bytes(host, *from_bytes(host, bytes))) == bytes);
}

BOOST_AUTO_TEST_CASE(any_truncation_extension_or_flipped_bit_is_refused) {
  for (const std::string& bytes : sample_bytes()) {
    for (size_t size = 4; size < bytes.size(); ++size) {
      BOOST_TEST(refusal_of(bytes.substr(0, size)).starts_with("invalid sketch: truncated"));
    }
    BOOST_TEST(refusal_of(bytes + '\0').starts_with("invalid sketch: oversized"));
    for (size_t bit = 0; bit < 8 * bytes.size(); ++bit) {
      std::string altered = bytes;
      altered[bit / 8] = static_cast<char>(altered[bit / 8] ^ (1 << bit % 8));
      BOOST_TEST(refusal_of(altered) != "no error");
    }
  }
}

BOOST_AUTO_TEST_CASE(what_a_later_release_might_write_is_named) {
  for (const auto& [offset, what] :
       {std::pair{4U, "format version 9"}, {5U, "kind 9"}, {6U, "hash 9"}, {7U, "encoding 9"}}) {
    for (std::string bytes : sample_bytes()) {
      bytes[offset] = 9;
      BOOST_TEST(refusal_of(resealed(bytes)).ends_with(what + std::string(", which needs a newer ballpark")));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_forged_body_is_refused_or_sound_and_takes_memory_in_proportion) {
  std::mt19937_64 random(1);
  int accepted = 0;
  for (const std::string& bytes : sample_bytes()) {
    for (int trial = 0; trial < 1500; ++trial) {
      std::string forged = bytes;
      forged[5 + random() % (forged.size() - 5)] = static_cast<char>(random() >> (56 + random() % 8));
      if (trial % 5 == 0) forged.erase(12 + random() % (forged.size() - 20), 1);
      forged = resealed(forged);
      FaultyHost counting;
      if (error_of([&] { from_bytes(counting, forged); }) == "no error") {
        if (++accepted % 10 == 0) BOOST_REQUIRE(survives_every_function(host, forged, bytes));
      }
      BOOST_REQUIRE(counting.peak <= 512 + 64 * forged.size());
    }
  }
  BOOST_TEST(accepted > 1000);
}

BOOST_AUTO_TEST_CASE(states_that_are_not_sketches_cannot_be_stored) {
  BOOST_TEST(error_of([] { to_bytes(host, *ExactCounter::create(host)); }) ==
             "this exact counter cannot be stored");
  const std::string coarse(state_to_bytes(host, *filled(Hll::create(host, 2), 0, 0, 9)));
  BOOST_TEST(refusal_of(coarse.substr(17)) ==
             "invalid sketch: this hll counter is not one that can be stored");
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(faults)

BOOST_AUTO_TEST_CASE(a_failure_at_each_allocation_leaks_nothing) {
  for (size_t id = 1; id < aggregates.size(); ++id) {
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
  for (Owned<>& sketch : large)
    BOOST_TEST(error_of([&] { merge_any(sketch, *copy(host, *sketch)); }) == "cancelled");
}

BOOST_AUTO_TEST_CASE(a_state_past_the_limit_is_refused_before_it_is_allocated) {
  FaultyHost counting;
  BOOST_TEST(error_of([&] { allocate_sketch<ExactCounter>(counting, size_t{1} << 30); }) ==
             "the state of one group would pass the limit of 1 GB");
  BOOST_TEST(counting.peak == 0U);
}

BOOST_AUTO_TEST_SUITE_END()

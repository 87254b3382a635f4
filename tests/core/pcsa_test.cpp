#include "drawn_pcsa.hpp"
#include "faulty_host.hpp"
#include "support/sample_sketches.hpp"

using namespace ballpark;
using namespace ballpark::test;
using namespace std::string_literals;

namespace {

std::string refusal_of_body(const std::string& body) {
  return error_of([&] { from_bytes(host, resealed("BPSK\1\7\1\0size"s + body + "checksum")); });
}

}  // namespace

BOOST_AUTO_TEST_SUITE(pcsa)

BOOST_AUTO_TEST_CASE(starts_empty_and_counts_a_few_values_right) {
  BOOST_TEST(error_of([] { Pcsa::create(host, 3); }) ==
             "precision must be an integer between 4 and 18, not 3");
  const auto nothing = round_trip(*Pcsa::create(host));
  BOOST_TEST(nothing->empty());
  BOOST_TEST(nothing->interval(0.95).upper == 0);
  for (int64_t size = 0; size <= 20; ++size) {
    BOOST_TEST(filled(filled(copy(host, *nothing), 1, 0, size), 1, 0, size)->estimate() == size);
  }
}

BOOST_AUTO_TEST_CASE(any_merge_tree_gives_the_sketch_of_all_rows_at_the_lowest_precision) {
  check_merge_trees<Pcsa>();
}

BOOST_AUTO_TEST_CASE(merged_with_an_hll_it_gives_the_hll_of_all_rows) {
  for (const auto& [pcsa_precision, hll_precision] : {std::pair{10, 10}, {8, 12}, {12, 8}}) {
    const Bytes expected =
        to_bytes(host, *filled(Hll::create(host, std::min(pcsa_precision, hll_precision)), 0, 0, 5000));
    for (const int64_t split : {0, 3, 2500, 4997, 5000}) {
      const Owned<> pcsa = filled(Pcsa::create(host, pcsa_precision), 0, 0, split);
      const Owned<> hll = filled(Hll::create(host, hll_precision), 0, split, 5000);
      for (const auto& [first, second] : {std::pair{pcsa.get(), hll.get()}, {hll.get(), pcsa.get()}}) {
        Owned<> merged = copy(host, *first);
        merge_any(merged, *second);
        BOOST_CHECK(to_bytes(host, *merged) == expected);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(every_density_of_column_comes_back_the_same) {
  std::mt19937_64 random(2);
  for (int precision = 4; precision <= 9; ++precision) {
    for (int step = 0; step < 60; ++step) {
      const auto sketch = drawn_pcsa(std::pow(2.3, step), precision, random);
      // Equal counts, and a union that adds nothing, mean equal cells.
      auto read = round_trip(*sketch);
      BOOST_CHECK(read->counts() == sketch->counts());
      merge(read, *sketch);
      BOOST_CHECK(read->counts() == sketch->counts());
    }
  }
}

// The first column passes through every level, so this freezes each prefix code as it was released.
BOOST_AUTO_TEST_CASE(the_codes_never_change) {
  Bytes all;
  auto sketch = Pcsa::create(host, 10);
  for (int64_t size = 0; size < 6000; size += 20) {
    sketch = filled(std::move(sketch), 0, size, size + 20);
    all += to_bytes(host, *sketch);
  }
  BOOST_TEST(XXH3_64bits(all.data(), all.size()) == 5053212407725350625U);
}

BOOST_AUTO_TEST_CASE(stays_sane_when_every_cell_is_set) {
  std::mt19937_64 random(3);
  const auto full = round_trip(*drawn_pcsa(1e30, 5, random));
  BOOST_TEST(full->estimate() == INT64_MAX);
  BOOST_TEST(full->interval(0.95).lower > 0);
  BOOST_TEST(std::isfinite(full->standard_error()));
  BOOST_TEST(full->as_hll(host)->estimate() == INT64_MAX);
}

BOOST_AUTO_TEST_CASE(small_sets_take_little_memory_and_few_bytes) {
  for (int64_t trial = 0; trial < 100; ++trial) {
    const auto three = filled(Pcsa::create(host), trial, 0, 3);
    BOOST_TEST(three->size <= 64U);
    BOOST_TEST(to_bytes(host, *three).size() <= 36U);
    BOOST_TEST(to_bytes(host, *filled(Pcsa::create(host), trial, 0, 2000)).size() <= 1500U);
  }
  // The costliest three: in the last three columns, so that every column has a count.
  auto rarest = Pcsa::create(host);
  add_hashes(rarest, std::array{~uint64_t{0} << 51U, ~uint64_t{0} << 51U | 1U, ~uint64_t{0} << 51U | 2U});
  BOOST_TEST(to_bytes(host, *rarest).size() <= 36U);
  BOOST_TEST(round_trip(*filled(Pcsa::create(host, 18), 0, 0, 100))->size <= 500U);
}

BOOST_AUTO_TEST_CASE(intervals_cover_and_are_not_idly_wide) {
  for (const auto& [precision, size] : {std::pair{4, 3}, {4, 400}, {6, 100}, {8, 1500}, {13, 100}}) {
    check_intervals(size, [p = precision, n = size](int64_t trial) {
      return filled(Pcsa::create(host, p), trial, 0, n);
    });
  }
}

BOOST_AUTO_TEST_CASE(each_fault_in_a_body_is_named) {
  // At precision 4, one column whose one cell is in row 5: the count 010, the low bits 10, the rest 01.
  BOOST_TEST(refusal_of_body("\4\0\1\x4a"s) == "no error");
  for (const auto& [body, fault] : std::initializer_list<std::pair<std::string, std::string>>{
           {"\3\0\0"s, "precision must be an integer between 4 and 18, not 3"},
           {"\4\2\1"s, "its columns are out of range"},
           {"\4\0\x3e"s, "its columns are out of range"},
           {"\4\0\1"s, "a count is missing or does not fit in 32 bits"},
           {"\4\0\1\x20\0"s, "a column has more cells than rows"},
           {"\4\0\1\1"s, "it stores a column that it should leave out"},
           {"\4\0\1\x30\0"s, "it stores a column that it should leave out"},
           {"\4\0\1\x0a"s, "its body ends too early"},
           {"\4\0\1\x0a\2"s, "a gap leads out of range"},
           {"\4\0\1\xca"s, "its padding is not zero"},
           {"\4\0\1\x4a\0"s, "its body has 1 bytes too many"},
           {"\4\0\1\6\1\0\0\0"s, "a column does not match its count"}}) {
    BOOST_TEST(refusal_of_body(body) == "invalid sketch: " + fault);
  }
}

BOOST_AUTO_TEST_CASE(the_largest_matrix_is_within_the_stated_limit) {
  FaultyHost counting;
  from_bytes(counting, resealed("BPSK\1\7\1\0size\x12\x2f\x2f"s + "checksum"));
  BOOST_TEST(counting.peak <= 1'600'000U);
}

BOOST_AUTO_TEST_SUITE_END()

#include "faulty_host.hpp"
#include "support/sample_sketches.hpp"

using namespace ballpark;
using namespace ballpark::test;

namespace {

std::string refusal_of(const std::string& bytes) {
  return error_of([&] { from_bytes(host, bytes); });
}

// PCSA stores a full column in no bytes at all, so its limit is stated instead: the matrix at its precision.
size_t matrix_limit(const std::string& bytes) {
  const size_t precision = std::min<size_t>(static_cast<uint8_t>(bytes[12]), 18);
  return static_cast<Kind>(bytes[5]) == Pcsa::own_kind ? (65 - precision) << precision >> 3U : 0;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(format)

BOOST_AUTO_TEST_CASE(every_sample_comes_back_the_same) {
  for (const std::string& bytes : sample_sketches()) {
    BOOST_CHECK(std::string_view(to_bytes(host, *from_bytes(host, bytes))) == bytes);
  }
}

BOOST_AUTO_TEST_CASE(any_truncation_extension_or_flipped_bit_is_refused) {
  for (const std::string& bytes : sample_sketches()) {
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
       {std::pair{4U, "format version 99"}, {5U, "kind 99"}, {6U, "hash 99"}, {7U, "encoding 99"}}) {
    for (std::string bytes : sample_sketches()) {
      bytes[offset] = 99;
      BOOST_TEST(refusal_of(resealed(bytes)).ends_with(what + std::string(", which needs a newer ballpark")));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_forged_body_is_refused_or_sound_and_takes_memory_in_proportion) {
  std::mt19937_64 random(1);
  int accepted = 0;
  for (const std::string& bytes : sample_sketches()) {
    for (int trial = 0; trial < 1500; ++trial) {
      std::string forged = bytes;
      forged[5 + random() % (forged.size() - 5)] = static_cast<char>(random() >> (56 + random() % 8));
      if (trial % 5 == 0) forged.erase(12 + random() % (forged.size() - 20), 1);
      forged = resealed(forged);
      FaultyHost counting;
      if (error_of([&] { from_bytes(counting, forged); }) == "no error") {
        if (++accepted % 10 == 0) BOOST_REQUIRE(survives_every_function(host, forged, bytes));
      }
      BOOST_REQUIRE(counting.peak <= 512 + 64 * forged.size() + matrix_limit(forged));
    }
  }
  BOOST_TEST(accepted > 1000);
}

BOOST_AUTO_TEST_CASE(a_small_stored_hll_merges_or_is_refused_as_if_it_were_parsed_first) {
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 3000; ++trial) {
    const int64_t precision = 8 + trial % 3;
    std::string bytes(to_bytes(host, *filled(Hll::create(host, precision), 1, 0, trial % 17)));
    // A hash of 0 has the longest run of zeros that there can be.
    if (trial % 7 == 0 && bytes.size() > 21) std::fill_n(&bytes[13], 8, '\0');
    if (trial % 2 == 0)
      bytes[6 + random() % (bytes.size() - 6)] = static_cast<char>(random() >> (56 + random() % 8));
    if (trial % 10 != 0) bytes = resealed(bytes);
    Owned<> direct = filled(Hll::create(host, 9), 2, 0, 40);
    Owned<> parsed = copy(host, *direct);
    BOOST_TEST(error_of([&] { merge_stored(direct, bytes); }) ==
               error_of([&] { merge_any(parsed, *from_bytes(host, bytes)); }));
    BOOST_CHECK(to_bytes(host, *direct) == to_bytes(host, *parsed));
  }
}

BOOST_AUTO_TEST_CASE(states_that_are_not_sketches_cannot_be_stored) {
  BOOST_TEST(error_of([] { to_bytes(host, *ExactCounter::create(host)); }) ==
             "this exact counter cannot be stored");
  const std::string coarse(state_to_bytes(host, *filled(Hll::create(host, 2), 0, 0, 9)));
  BOOST_TEST(refusal_of(coarse.substr(17)) ==
             "invalid sketch: this hll counter is not one that can be stored");
}

BOOST_AUTO_TEST_SUITE_END()

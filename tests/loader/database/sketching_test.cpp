#include <boost/test/unit_test.hpp>
#include <random>

#include "ballpark/any_sketch.hpp"
#include "ballpark/format.hpp"
#include "commands/open_ended_counter.hpp"
#include "editions/edition_index.hpp"

namespace ballpark {
namespace {

// A book whose phrases are the numbers from `first` on.
Edition book(const std::string& key, int64_t first) {
  constexpr int64_t length = 2000;
  Owned<Hll> phrases = Hll::create(heap_host(), Edition::precision);
  for (int64_t phrase = first; phrase < first + length; ++phrase) add(phrases, Key::integer(phrase));
  return {.key = key, .word_count = length, .phrases = std::string(to_bytes(heap_host(), *phrases))};
}

BOOST_AUTO_TEST_CASE(the_index_finds_near_copies_and_not_books_that_share_half) {
  constexpr int64_t books = 200;
  EditionIndex index;
  for (int64_t number = 0; number < books; ++number) index.add(book(std::to_string(number), number * 10'000));
  for (int64_t number = 0; number < books; ++number) {
    const auto found = index.editions_of(book("a tenth is new", number * 10'000 + 200));
    BOOST_TEST_REQUIRE(found.size() == 1U);
    BOOST_TEST(found.front()->key == std::to_string(number));
    BOOST_TEST(index.editions_of(book("half is new", number * 10'000 + 1000)).empty());
  }
}

BOOST_AUTO_TEST_CASE(the_default_counter_goes_on_past_a_full_bitmap) {
  OpenEndedCounter counter(1 << 16);
  std::mt19937_64 random(1);
  int64_t count = 0;
  for (const int64_t checkpoint : {10, 10'000, 400'000, 700'000, 2'000'000}) {
    for (; count < checkpoint; ++count) counter.add(std::array<uint64_t, 1>{random()});
    OpenEndedCounter so_far(1 << 16);
    so_far.merge(counter);
    const double ratio =
        static_cast<double>(estimate(*std::move(so_far).result(false))) / static_cast<double>(count);
    BOOST_TEST(std::abs(ratio - 1) < 4 * hll_standard_error(Hll::default_precision), count);
  }
}

}  // namespace
}  // namespace ballpark

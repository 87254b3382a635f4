#define BOOST_TEST_MODULE core
#include "support.hpp"

using namespace ballpark;

BOOST_AUTO_TEST_SUITE(keys)

BOOST_AUTO_TEST_CASE(hashes_are_those_that_the_format_describes) {
  const std::string letters = "abcdefghijklmnopqrstuvwxyz";
  for (size_t size = 0; size <= letters.size(); ++size) {
    // On the heap at its exact size, so that a read past the end is an ASan error.
    const std::vector<char> text(letters.begin(), letters.begin() + static_cast<ptrdiff_t>(size));
    const Key key = Key::text({text.data(), size});
    std::string block = letters.substr(0, size);
    block.resize(15);
    block += static_cast<char>(0x40 + size);
    BOOST_CHECK(Key::padded_text({letters.data(), size}) == key);
    BOOST_TEST(key.bytes() == letters.substr(0, size));
    BOOST_TEST(key.hash() ==
               (size <= 15 ? XXH3_64bits(block.data(), 16) : XXH3_64bits(text.data(), size) ^ scramble(4)));
  }
}

BOOST_AUTO_TEST_CASE(equal_numbers_share_a_key) {
  BOOST_CHECK(Key::real(1.0) == Key::integer(1));
  BOOST_CHECK(Key::real(-0.0) == Key::integer(0));
  BOOST_CHECK(Key::real(-0x1p63) == Key::integer(INT64_MIN));
  BOOST_CHECK(Key::real(std::nan("1")) == Key::real(-std::nan("2")));
  BOOST_CHECK(Key::decimal("100.00") == Key::integer(100));
  BOOST_CHECK(Key::decimal("-0.10") == Key::real(-0.1));
  BOOST_CHECK(Key::decimal("1" + std::string(30, '0')) == Key::real(1e30));
  BOOST_CHECK(Key::decimal("-123456789012345680000") == Key::real(-1.2345678901234568e20));
}

BOOST_AUTO_TEST_CASE(different_values_differ_and_sort_by_value) {
  const std::string long_text(40, 'a');
  const std::vector<Key> ascending{Key::real(-HUGE_VAL),
                                   Key::decimal("-9223372036854776000"),
                                   Key::integer(INT64_MIN),
                                   Key::real(-0.5),
                                   Key::integer(0),
                                   Key::real(0.1),
                                   Key::decimal("0.10000000000000000001"),
                                   Key::integer(1),
                                   Key::integer(INT64_MAX),
                                   Key::decimal("9223372036854775808"),
                                   Key::real(0x1p63),
                                   Key::real(1e300),
                                   Key::real(HUGE_VAL),
                                   Key::real(std::nan("")),
                                   Key::text(""),
                                   Key::text({"\0", 1}),
                                   Key::text("1"),
                                   Key::text(long_text),
                                   Key::text("é"),
                                   Key::blob(""),
                                   Key::blob("1"),
                                   Key::blob(long_text)};
  for (size_t i = 0; i < ascending.size(); ++i) {
    for (size_t j = 0; j < ascending.size(); ++j) {
      BOOST_TEST_INFO(i << " against " << j);
      BOOST_CHECK((ascending[i] <=> ascending[j]) == (i <=> j));
      BOOST_CHECK((ascending[i] == ascending[j]) == (i == j));
      BOOST_CHECK((ascending[i].hash() == ascending[j].hash()) == (i == j));
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()

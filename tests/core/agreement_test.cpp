#include "sql/rollup/agreement.hpp"

#include <limits>
#include <numeric>

#include "faulty_host.hpp"

namespace ballpark::test {
namespace {

using rollup::float_sums_agree;
using rollup::sketches_agree;

bool agree(const Sketch& read, const Sketch& counted) {
  return sketches_agree(host, to_bytes(host, read), to_bytes(host, counted));
}

// Merges the stored sketches in a random tree, as refreshes and reads do.
Bytes merged_in_any_order(std::vector<Bytes> stored, std::mt19937_64& random) {
  while (stored.size() > 1) {
    std::shuffle(stored.begin(), stored.end(), random);
    Owned<> merged = from_bytes(host, stored.front());
    merge_any(merged, *from_bytes(host, stored.back()));
    stored.front() = to_bytes(host, *merged);
    stored.pop_back();
  }
  return stored.front();
}

// Sketches that can be merged. `variant` picks the parameter, where parts may differ in it.
Owned<> mergeable_sketch(int family, int64_t variant) {
  switch (family) {
    case 0:
      return Hll::create(host, 6 + variant);
    case 1:
      return Pcsa::create(host, 6 + variant);
    case 2:
      return mergeable_sketch(static_cast<int>(variant % 2), variant);
    case 3:
      return Hll::create(host, 6 + variant, Hashing::postgresql_hll);
    case 4:
      return Hll::create(host, 6 + variant, Hashing::datasketches);
    case 5:
      return LinearCounter::create(host, 4096, 0);
    case 6:
      return Theta::create(host, 16 << variant);
    case 7:
      return Quantile::create(host, 3 + variant);
    case 8:
      return SpaceSaving::create(host, 10 << variant);
    default:
      return MorrisCounter::create(host);
  }
}
constexpr int order_free_families = 8;
constexpr int families = 10;

}  // namespace

BOOST_AUTO_TEST_SUITE(agreement)

BOOST_AUTO_TEST_CASE(sketches_of_the_same_rows_agree_however_they_were_merged) {
  std::mt19937_64 random(5);
  for (int trial = 0; trial < 1500; ++trial) {
    const int family = trial % families;
    // The parts of a sketch_merge output may differ in their parameter; those of the others do not.
    const bool is_mixed = trial % 3 == 0;
    Owned<> whole = mergeable_sketch(family, 2);
    std::vector<Bytes> parts;
    for (uint64_t n = 2 + random() % 5; n > 0; --n) {
      Owned<> part = mergeable_sketch(family, is_mixed ? static_cast<int64_t>(random() % 4) : 2);
      for (uint64_t rows = (uint64_t{1} << random() % 11) - 1; rows > 0; --rows) {
        const Key key = Key::integer(static_cast<int64_t>(random() % (1 + random() % 2000)));
        add_any(part, key);
        add_any(whole, key);
      }
      parts.push_back(to_bytes(host, *part));
    }
    const Bytes read = merged_in_any_order(parts, random);
    const Bytes counted = is_mixed ? merged_in_any_order(parts, random) : to_bytes(host, *whole);
    BOOST_TEST(sketches_agree(host, read, counted), "trial " << trial);
    if (family < order_free_families) BOOST_TEST((read == counted), "trial " << trial);
  }
}

BOOST_AUTO_TEST_CASE(sketches_of_other_rows_or_parameters_disagree) {
  for (int family = 0; family < families - 1; ++family) {
    Owned<> read = mergeable_sketch(family, 2);
    Owned<> counted = mergeable_sketch(family, 2);
    add_any(read, Key::integer(1));
    add_any(counted, Key::integer(2));
    BOOST_TEST(!agree(*read, *counted), "family " << family);
  }
  const auto top = [](int64_t counters, int64_t from, int64_t to) {
    return filled(SpaceSaving::create(host, counters), 0, from, to);
  };
  BOOST_TEST(!agree(*top(10, 0, 5), *top(11, 0, 5)));
  BOOST_TEST(!agree(*top(10, 0, 500), *top(10, 0, 501)));
  auto with_heavy_item = top(10, 0, 300);
  add(with_heavy_item, value(1, 0), 200);
  BOOST_TEST(!agree(*top(10, 0, 500), *with_heavy_item));
  BOOST_TEST(!agree(*with_heavy_item, *top(10, 0, 500)));

  const auto morris = [](double base, int64_t rows) {
    return filled(MorrisCounter::create(host, base), 0, 0, rows);
  };
  BOOST_TEST(!agree(*morris(2, 9), *morris(1.5, 9)));
  BOOST_TEST(!agree(*morris(2, 9), *morris(2, 0)));
  BOOST_TEST(!agree(*morris(2, 9), *top(10, 0, 9)));
}

BOOST_AUTO_TEST_CASE(bad_bytes_disagree_but_a_failing_host_throws) {
  const Bytes sound = to_bytes(host, *filled(Hll::create(host, 10), 0, 0, 9));
  for (const std::string_view bad : {std::string_view(), std::string_view(sound).substr(0, 30)}) {
    BOOST_TEST(!sketches_agree(host, bad, sound));
    BOOST_TEST(!sketches_agree(host, sound, bad));
    BOOST_TEST(!sketches_agree(host, bad, bad));
  }
  FaultyHost exhausted;
  exhausted.allocations_left = 0;
  BOOST_CHECK_THROW(sketches_agree(exhausted, sound, sound), std::bad_alloc);
  FaultyHost cancelled;
  cancelled.cancelled = true;
  const Bytes large = to_bytes(host, *filled(SpaceSaving::create(host, 100'000), 0, 0, 100'000));
  BOOST_CHECK_THROW(sketches_agree(cancelled, large, large), Error);
}

BOOST_AUTO_TEST_CASE(float_sums_agree_in_any_order_but_not_with_a_value_missing) {
  std::mt19937_64 random(6);
  const auto check = [&]<class Float>(Float epsilon) {
    std::vector<Float> values(2 + random() % 200);
    double magnitudes = 0;
    for (Float& x : values) {
      x = static_cast<Float>(
          std::ldexp(static_cast<double>(random() % 2001) - 1000.1, static_cast<int>(random() % 60)));
      magnitudes += std::abs(static_cast<double>(x));
    }
    const auto sum = [&] {
      return static_cast<double>(std::accumulate(values.begin(), values.end(), Float{}));
    };
    const double counted = sum();
    const auto agrees = [&] {
      return float_sums_agree(sum(), counted, magnitudes, std::ssize(values), static_cast<double>(epsilon));
    };
    std::ranges::sort(values, {}, [](Float x) { return std::abs(x); });
    BOOST_TEST(agrees());
    values.back() = 0;
    BOOST_TEST(!agrees());
  };
  for (int trial = 0; trial < 300; ++trial) {
    check(std::numeric_limits<float>::epsilon());
    check(std::numeric_limits<double>::epsilon());
  }
}

BOOST_AUTO_TEST_CASE(float_sums_that_are_not_finite) {
  using Limits = std::numeric_limits<double>;
  const double nan = Limits::quiet_NaN();
  const double infinity = Limits::infinity();
  const auto agrees = [](double read, double counted, double magnitudes) {
    return float_sums_agree(read, counted, magnitudes, 4, Limits::epsilon());
  };
  BOOST_TEST(agrees(nan, nan, nan));
  BOOST_TEST(agrees(infinity, infinity, infinity));
  // The greatest double twice and its negative twice, in two orders.
  BOOST_TEST(agrees(infinity, 0, infinity));
  BOOST_TEST(!agrees(1, nan, nan));
  BOOST_TEST(!agrees(nan, 1, 1));
  BOOST_TEST(!agrees(infinity, 1, 1));
  BOOST_TEST(!agrees(Limits::denorm_min(), 0, 0));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace ballpark::test

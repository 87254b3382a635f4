#define BOOST_TEST_MODULE lab
#include <boost/test/unit_test.hpp>
#include <numbers>
#include <set>

#include "lab/measures.hpp"
#include "lab/parameter_list.hpp"
#include "report/axis.hpp"
#include "report/html.hpp"

namespace ballpark {
namespace {

using Numbers = std::vector<double>;

BOOST_AUTO_TEST_CASE(swaps_are_exchanges_of_any_two_items) {
  const std::vector<ItemCount> items{{"d", 40}, {"c", 30}, {"b", 20}, {"a", 10}};
  BOOST_TEST(swaps_to_sort(items, Numbers{4, 3, 2, 1}) == 0);
  BOOST_TEST(swaps_to_sort(items, Numbers{1, 3, 2, 4}) == 1);
  BOOST_TEST(swaps_to_sort(items, Numbers{1, 2, 3, 4}) == 2);
  BOOST_TEST(swaps_to_sort(items, Numbers{1, 4, 3, 2}) == 3);
}

BOOST_AUTO_TEST_CASE(true_ties_cost_no_swap_and_estimated_ties_get_no_help) {
  BOOST_TEST(swaps_to_sort(std::vector<ItemCount>{{"a", 5}, {"b", 5}}, Numbers{1, 2}) == 0);
  BOOST_TEST(swaps_to_sort(std::vector<ItemCount>{{"b", 6}, {"a", 5}}, Numbers{1, 1}) == 1);
}

BOOST_AUTO_TEST_CASE(checkpoints_end_with_the_last_once) {
  BOOST_TEST(checkpoints_up_to(1) == (std::vector<int64_t>{1}));
  BOOST_TEST(checkpoints_up_to(20) == (std::vector<int64_t>{1, 2, 5, 10, 20}));
  BOOST_TEST(checkpoints_up_to(21) == (std::vector<int64_t>{1, 2, 5, 10, 20, 21}));
}

BOOST_AUTO_TEST_CASE(neighbouring_seeds_share_no_trial) {
  std::set<uint64_t> seeds;
  for (int64_t seed = -50; seed < 50; ++seed) {
    for (uint64_t trial = 0; trial < 100; ++trial) seeds.insert(Trials{1, seed}.seed_for({trial, 7}));
  }
  BOOST_TEST(seeds.size() == 10'000U);
}

BOOST_AUTO_TEST_CASE(the_folded_normal, *boost::unit_test::tolerance(1e-6)) {
  BOOST_TEST(mean_absolute_value(0, 2) == 1.5957691);
  BOOST_TEST(mean_absolute_value(1, 1) == 1.1666309);
  BOOST_TEST(mean_absolute_value(-30, 1) == 30.0);
  BOOST_TEST(mean_absolute_value(-3, 0) == 3.0);
}

BOOST_AUTO_TEST_CASE(parameter_lists) {
  BOOST_TEST(parse_parameter_list("1/16,0.5,1", parameters::probability) == (Numbers{0.0625, 0.5, 1}));
  BOOST_TEST(parse_parameter_list("sqrt2,sqrt(4)", parameters::base) == (Numbers{std::numbers::sqrt2, 2}));
  for (const char* list : {"", ",", "2,", "nan", "inf", "2x", "sqrt", "sqrt(", "sqrt-4", "4/", "0/0", "17"}) {
    BOOST_CHECK_THROW(parse_parameter_list(list, parameters::base), std::invalid_argument);
  }
}

BOOST_AUTO_TEST_CASE(values_are_worded_for_people) {
  BOOST_TEST(worded(1234567.8) == "1,234,568");
  BOOST_TEST(worded(100) == "100");
  BOOST_TEST(worded(0) == "0");
  BOOST_TEST(worded(-0.004727, Quantity::percent) == "-0.473%");
  BOOST_TEST(worded(16384, Quantity::bytes) == "16 KiB");
}

BOOST_AUTO_TEST_CASE(rulers_run_between_round_numbers, *boost::unit_test::tolerance(1e-9)) {
  const Ruler linear({"count"}, 20, 63919);
  BOOST_TEST(linear.ticks() == (Numbers{0, 20000, 40000, 60000, 80000}));
  BOOST_TEST(linear.percent_along(20000) == 25.0);

  const Ruler log({"count", AxisScale::log}, 1, 9000);
  BOOST_TEST(log.ticks() == (Numbers{1, 10, 100, 1000, 10000}));
  BOOST_TEST(log.percent_along(100) == 50.0);
}

BOOST_AUTO_TEST_CASE(a_ruler_around_one_value_has_a_length) {
  BOOST_TEST(Ruler({"count"}, 0, 0).ticks() == (Numbers{0, 1}));
  BOOST_TEST(Ruler({"count", AxisScale::log}, 5, 5).ticks() == (Numbers{5, 10}));
}

BOOST_AUTO_TEST_CASE(markup_and_stray_bytes_are_escaped) {
  BOOST_TEST(escaped("<a b='c'>\"&é\xff") == "&#60;a b=&#39;c&#39;&#62;&#34;&#38;é\\xff");
}

}  // namespace
}  // namespace ballpark

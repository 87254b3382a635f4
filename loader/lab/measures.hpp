#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <limits>
#include <span>
#include <vector>

#include "lab/text.hpp"

namespace ballpark {

// For a figure that does not exist. Tables leave its cell empty, and charts leave its point out.
inline constexpr double no_figure = std::numeric_limits<double>::quiet_NaN();

// Which formula turns a counter into an estimate: the SQL functions', or a published one that is biased.
enum class Estimator { ballpark, study_b, study_c, study_d };

struct Trials {
  int64_t count = 100;
  int64_t seed = 1;

  // A seed of its own for each list of parts, so that no result depends on what else was run.
  uint64_t seed_for(std::initializer_list<uint64_t> parts) const;
};

// A running summary of some numbers. Once no_figure is among them, the two means are no_figure too.
class Spread {
 public:
  void add(double value) {
    min_ = std::min(min_, value);
    max_ = std::max(max_, value);
    sum_ += value;
    squares_ += value * value;
    ++count_;
  }

  double min() const { return min_; }
  double max() const { return max_; }
  double mean() const { return sum_ / count_; }
  double root_mean_square() const { return std::sqrt(squares_ / count_); }

 private:
  double min_ = std::numeric_limits<double>::infinity();
  double max_ = -std::numeric_limits<double>::infinity();
  double sum_ = 0;
  double squares_ = 0;
  double count_ = 0;
};

inline double error_of(double estimate, int64_t exact) {
  return (estimate - static_cast<double>(exact)) / static_cast<double>(exact);
}

inline double share_of(int64_t part, int64_t whole) {
  return static_cast<double>(part) / static_cast<double>(whole);
}

// The share of the true top that some items, of these true counts, make up. Any item that is tied for last
// place can fill one of the places at that count.
double recall_of(std::span<const int64_t> found, std::span<const ItemCount> true_top);

// 1, 2, 5, 10, 20, 50 and so on, ending with `last`.
std::vector<int64_t> checkpoints_up_to(int64_t last);

// The mean of |X| for a normal X.
double mean_absolute_value(double mean, double deviation);

// How many exchanges of two items turn the ranking by estimate into the true one. Items of equal true count
// may stand in either order.
int64_t swaps_to_sort(std::span<const ItemCount> items, std::span<const double> estimates);

}  // namespace ballpark

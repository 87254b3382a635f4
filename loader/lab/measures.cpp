#include "lab/measures.hpp"

#include <numbers>
#include <numeric>

#include "ballpark/bits.hpp"

namespace ballpark {

uint64_t Trials::seed_for(std::initializer_list<uint64_t> parts) const {
  auto mixed = static_cast<uint64_t>(seed);
  for (const uint64_t part : parts) mixed = scramble(mixed + 1) ^ part;
  return scramble(mixed);
}

double recall_of(std::span<const int64_t> found, std::span<const ItemCount> true_top) {
  const int64_t last = true_top.back().count;
  const auto above = std::ranges::count_if(found, [last](int64_t count) { return count > last; });
  const auto tied =
      std::min(std::ranges::count(found, last), std::ranges::count(true_top, last, &ItemCount::count));
  return share_of(above + tied, std::ssize(true_top));
}

std::vector<int64_t> checkpoints_up_to(int64_t last) {
  std::vector<int64_t> checkpoints;
  for (int64_t decade = 1; decade < last; decade *= 10) {
    for (const int64_t step : {decade, 2 * decade, 5 * decade}) {
      if (step < last) checkpoints.push_back(step);
    }
  }
  checkpoints.push_back(last);
  return checkpoints;
}

double mean_absolute_value(double mean, double deviation) {
  if (deviation == 0) return std::abs(mean);
  const double z = mean / deviation / std::numbers::sqrt2;
  return deviation * std::numbers::sqrt2 * std::numbers::inv_sqrtpi * std::exp(-z * z) + mean * std::erf(z);
}

int64_t swaps_to_sort(std::span<const ItemCount> items, std::span<const double> estimates) {
  std::vector<size_t> ranking(items.size());
  std::iota(ranking.begin(), ranking.end(), size_t{0});
  // Equal estimates go by name, which knows nothing of the true order.
  std::ranges::sort(ranking, [&](size_t a, size_t b) {
    return estimates[a] != estimates[b] ? estimates[a] > estimates[b] : items[a].item < items[b].item;
  });

  std::vector<size_t> places(items.size());
  std::iota(places.begin(), places.end(), size_t{0});
  std::ranges::stable_sort(places, std::greater{}, [&](size_t place) { return items[ranking[place]].count; });

  int64_t swaps = 0;
  for (size_t place = 0; place < places.size(); ++place) {
    for (; places[place] != place; ++swaps) std::swap(places[place], places[places[place]]);
  }
  return swaps;
}

}  // namespace ballpark

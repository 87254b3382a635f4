#include "ballpark/overlap.hpp"
#include "sketches/statistics.hpp"

namespace ballpark {
namespace {

struct Parts {
  Theta::Sample only_first;
  Theta::Sample only_second;
  Theta::Sample both;
};

Parts parts_of(Host& host, const Theta& first, const Theta& second) {
  return {first.difference(host, second)->sample(), second.difference(host, first)->sample(),
          first.intersection(host, second)->sample()};
}

// A set that is known exactly divides as its sample does.
void divide(const Theta& set, Theta::Sample alone, Theta::Sample shared, double& only, double& both) {
  if (!set.sample().is_exact()) return;
  const auto size = static_cast<double>(set.estimate());
  const auto sampled = static_cast<double>(alone.hashes + shared.hashes);
  both = shared.hashes == 0 ? 0 : std::round(size * static_cast<double>(shared.hashes) / sampled);
  only = size - both;
}

Overlap estimate_of(const Parts& parts, const Theta& first, const Theta& second) {
  Overlap found{parts.only_first.unrounded_estimate(), parts.only_second.unrounded_estimate(),
                parts.both.unrounded_estimate()};
  divide(first, parts.only_first, parts.both, found.only_first, found.both);
  divide(second, parts.only_second, parts.both, found.only_second, found.both);
  // The parts are sampled at the larger set's rate, so by chance one could come to more than the smaller set.
  const auto first_size = static_cast<double>(first.estimate());
  const auto second_size = static_cast<double>(second.estimate());
  return {std::min(found.only_first, first_size), std::min(found.only_second, second_size),
          std::min({found.both, first_size, second_size})};
}

int64_t most_values(const Theta& set) { return set.sample().is_exact() ? set.estimate() : INT64_MAX; }

}  // namespace

Overlap overlap(Host& host, const Theta& first, const Theta& second) {
  return estimate_of(parts_of(host, first, second), first, second);
}

OverlapBounds overlap_bounds(Host& host, const Theta& first, const Theta& second, double confidence) {
  const Parts parts = parts_of(host, first, second);
  const Overlap found = estimate_of(parts, first, second);
  const auto bounds = [&](Theta::Sample part, double estimate, int64_t most) {
    const Interval sampled = part.interval(confidence);
    return interval_around(to_count(estimate), static_cast<double>(sampled.lower),
                           static_cast<double>(std::min(sampled.upper, most)));
  };
  return {found, bounds(parts.only_first, found.only_first, most_values(first)),
          bounds(parts.only_second, found.only_second, most_values(second)),
          bounds(parts.both, found.both, std::min(most_values(first), most_values(second)))};
}

}  // namespace ballpark

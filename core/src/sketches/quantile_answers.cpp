#include <cmath>
#include <numeric>

#include "ballpark/quantile.hpp"

namespace ballpark {
namespace {

// From 1 to `total`. The product is rounded just as percentile_disc rounds it.
int64_t position_of_quantile(double q, int64_t total) {
  const double position = std::ceil(q * static_cast<double>(total));
  return position >= static_cast<double>(total) ? total
                                                : std::max<int64_t>(static_cast<int64_t>(position), 1);
}

}  // namespace

std::optional<double> Quantile::quantile(Host& host, double q) const {
  parameters::q.checked(q);
  if (empty()) return {};
  int64_t values_to_go = position_of_quantile(q, total_);
  if (values_to_go == 1) return log_buckets::value_of(least_);
  if (values_to_go < total_) {
    for (const Entry& next : ascending_entries(host)) {
      for (size_t i = 0; i < next.counts.size(); ++i) {
        values_to_go -= next.counts[i];
        if (values_to_go > 0) continue;
        const Ordinal found = is_exact_ ? next.key : log_buckets::representative(next.bucket(i), precision_);
        return log_buckets::value_of(std::clamp(found, least_, greatest_));
      }
    }
  }
  return log_buckets::value_of(greatest_);
}

std::optional<double> Quantile::rank(double value) const {
  if (empty()) return {};
  const Ordinal ordinal = log_buckets::ordinal_of(value);
  if (ordinal < least_) return 0.0;
  if (ordinal >= greatest_) return 1.0;

  // The value's own bucket counts wholly or not at all, by which of its ends is nearer.
  int64_t last_bucket = log_buckets::bucket_of(ordinal, precision_);
  if (ordinal < log_buckets::midpoint(last_bucket, precision_)) --last_bucket;
  const int64_t last_key = is_exact_ ? ordinal : page_of(last_bucket);

  int64_t at_most = 0;
  for (size_t i = 0; i < entry_count_; ++i) {
    auto [key, counts] = entry(i);
    if (key > last_key) continue;
    if (key == last_key && !is_exact_) counts = counts.first(index_in_page(last_bucket) + 1);
    at_most = std::accumulate(counts.begin(), counts.end(), at_most);
  }
  return static_cast<double>(at_most) / static_cast<double>(total_);
}

Interval Quantile::interval(double confidence) const {
  parameters::confidence.checked(confidence);
  return {estimate(), estimate()};
}

std::array<Property, 3> Quantile::describe() const {
  return {{{"precision", int64_t{precision_}}, {"exact", is_exact_}, {"relative_error", relative_error()}}};
}

}  // namespace ballpark

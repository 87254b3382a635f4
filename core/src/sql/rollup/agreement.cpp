#include "sql/rollup/agreement.hpp"

#include <cmath>

#include "ballpark/any_sketch.hpp"
#include "ballpark/format.hpp"

namespace ballpark::rollup {
namespace {

// Whether no item has certainly had more in `first` than it can have had in `second`.
bool lower_bounds_fit(Host& host, const SpaceSaving& first, const SpaceSaving& second) {
  CancellationPoll poll(host);
  return std::ranges::all_of(first.counters_in_entry_order(host), [&](const Counter& counter) {
    poll.step_over(counter.item.long_size());
    return counter.count - counter.error <= second.upper_bound(counter.item);
  });
}

bool space_savings_agree(Host& host, const SpaceSaving& read, const SpaceSaving& counted) {
  return read.max_counters() == counted.max_counters() && read.estimate() == counted.estimate() &&
         lower_bounds_fit(host, read, counted) && lower_bounds_fit(host, counted, read);
}

// Chance can put the level anywhere from 1 to the number of rows.
bool morris_counters_agree(const MorrisCounter& read, const MorrisCounter& counted) {
  return read.base() == counted.base() && read.empty() == counted.empty();
}

}  // namespace

bool sketches_agree(Host& host, std::string_view read, std::string_view counted) {
  try {
    const Owned<> first = from_bytes(host, read);
    if (read == counted) return true;
    const Owned<> second = from_bytes(host, counted);
    if (first->kind != second->kind) return false;
    if (first->kind == Kind::space_saving) {
      return space_savings_agree(host, as<SpaceSaving>(*first), as<SpaceSaving>(*second));
    }
    if (first->kind == Kind::morris) {
      return morris_counters_agree(as<MorrisCounter>(*first), as<MorrisCounter>(*second));
    }
    // The parser also accepts encodings that our writer would not have chosen.
    return to_bytes(host, *first) == to_bytes(host, *second);
  } catch (const Error& error) {
    if (error.fault() == Fault::bad_bytes) return false;
    throw;
  }
}

bool float_sums_agree(double read, double counted, double sum_of_magnitudes, int64_t count, double epsilon) {
  if (read == counted || (std::isnan(read) && std::isnan(counted))) return true;
  // One of the values is NaN, which makes every sum NaN.
  if (std::isnan(sum_of_magnitudes)) return false;
  // In any order, a sum is within count * epsilon / 2 of the magnitudes from the true one. Two sums are twice
  // as far apart, and twice that again allows for the rounding of the magnitudes themselves.
  const double allowance = 2 * static_cast<double>(count) * epsilon * sum_of_magnitudes;
  if (std::isinf(sum_of_magnitudes + allowance)) return true;
  return std::abs(read - counted) <= allowance;
}

}  // namespace ballpark::rollup

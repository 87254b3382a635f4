#pragma once

#include "ballpark/hll.hpp"

namespace ballpark {

// LogLog reads HyperLogLog's registers through their geometric mean. Each of the m registers holds about the
// logarithm of its share of the count, so the estimate is m times 2 to the power of their mean, times a
// constant that removes the bias. The error is the luck of the runs of zeros. One long run moves this mean
// more than it moves HyperLogLog's estimate, so the relative standard error is 1.30 / sqrt(m) in place of
// 1.04 / sqrt(m).
//
// It is exact while the sketch is sparse, and corrected for empty registers. At precision 0 it is 2 to the
// power of the longest run of zeros.
int64_t loglog_estimate(const Hll& sketch);

// Relative, on a large set.
double loglog_standard_error(int precision);

}  // namespace ballpark

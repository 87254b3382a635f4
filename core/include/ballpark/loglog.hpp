#pragma once

#include "ballpark/hll.hpp"

namespace ballpark {

// LogLog reads HyperLogLog's registers through their geometric mean. It is exact while the sketch is sparse,
// and corrected for empty registers. At precision 0 it is 2 to the power of the longest run of zeros.
int64_t loglog_estimate(const Hll& sketch);

// Relative, on a large set.
double loglog_standard_error(int precision);

}  // namespace ballpark

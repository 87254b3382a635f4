#pragma once

#include "ballpark/hll.hpp"

namespace ballpark {

// LogLog reads HyperLogLog's registers through their geometric mean. It is exact while the sketch is sparse,
// and corrected for empty registers. At precision 0 it is 2 to the power of the longest run of zeros.
int64_t loglog_estimate(const Hll& sketch);

// Durand and Flajolet's estimator as published, which is far too high while registers are empty.
double uncorrected_loglog_estimate(const Hll& dense);

// Relative, on a large set.
double loglog_standard_error(int precision);

}  // namespace ballpark

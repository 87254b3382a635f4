#pragma once

#include <cstdint>
#include <string_view>

#include "ballpark/host.hpp"

// Whether what a roll-up reads for a group can have come from the rows that a count of the source found, in
// some other order. Neither test raises a false alarm: each compares only what must agree.

namespace ballpark::rollup {

// For two stored sketches. Space-Saving sketches must have the same counters and total weight, and bounds
// that overlap for every item. Morris counters must have the same base, and both or neither be empty. Every
// other kind must be the same sketch. Bytes that are no sketch agree with nothing.
bool sketches_agree(Host& host, std::string_view read, std::string_view counted);

// For two sums of `count` floats, whose absolute values add up to `sum_of_magnitudes`. `epsilon` is
// numeric_limits::epsilon() of the type in which they were added. If the magnitudes overflow, some order of
// addition may too, so any two sums agree.
bool float_sums_agree(double read, double counted, double sum_of_magnitudes, int64_t count, double epsilon);

}  // namespace ballpark::rollup

#pragma once

#include "rollup/catalog/rollup.hpp"

// How many queries a roll-up has answered. The count is kept in the server's statistics, so that a reader
// neither writes nor waits, and it is reset with them.

namespace ballpark::postgres {

void count_read(const Rollup& rollup);
// This session's reads are counted at once, and another's when it reports its statistics.
int64 reads_of(const Rollup& rollup);

}  // namespace ballpark::postgres

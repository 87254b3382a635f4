#pragma once

#include <cstdint>

// Keeps roll-ups compact. Writers start a background worker for their database, which refreshes and vacuums
// while there is work and then exits. So no writer waits for a refresh, and nothing needs scheduling.

namespace ballpark::postgres {

// True about once in so many rows. It is drawn, as a connection may write one row and end.
bool is_time_to_compact(int64_t rows_inserted);

void wake_worker_at_commit();

}  // namespace ballpark::postgres

#pragma once

#include <cstdint>

// Whoever leaves work asks for a background worker, which refreshes the database's roll-ups while there is
// work and then exits. So no writer waits for a refresh, and nothing needs scheduling.

namespace ballpark::postgres {

void wake_worker_at_commit();
// About once in so many rows. It is drawn, as a connection may write one row and end.
void wake_worker_now_and_then(int64_t rows_written);

// Defines ballpark.compact_rollups.
void install_waking();

}  // namespace ballpark::postgres

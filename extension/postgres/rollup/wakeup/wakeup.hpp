#pragma once

#include "server/containers.hpp"

extern "C" {
#include <postmaster/bgworker.h>
}

// Whoever leaves work asks for a background worker, which refreshes the database's roll-ups while there is
// work and then exits. So no writer waits for a refresh, and nothing needs scheduling.

namespace ballpark::postgres {

void wake_worker_at_commit();
// About once in 256 rows. It is random and not counted, as a connection may write one row and end.
void maybe_wake_worker(int64_t rows_written);

// Defines ballpark.compact_rollups.
void install_wakeup();

// The databases that want a worker take turns, so that they leave half of max_worker_processes to parallel
// queries. The queue is in the shared memory that the server keeps spare, so nothing needs preloading.

// A background process that runs this function of the library once, and has no connection to a database.
BackgroundWorker describe_process(const char* name, const char* function, Datum argument);

// Attaches to the shared memory, and may raise. Those below need it first, and never raise.
void attach_turns();

// The rest are for the worker. This one is false if its turn has been given away, as it took so long to
// start.
bool begin_turn(Oid database);
// Call it before looking for work, as that look serves all who have asked so far.
void clear_request(Oid database);
bool are_others_waiting();
// Starts the next database's worker. This database queues again if `has_work` or someone has asked.
void end_turn(Oid database, bool has_work);

}  // namespace ballpark::postgres

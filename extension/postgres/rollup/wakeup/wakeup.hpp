#pragma once

#include "server/containers.hpp"

extern "C" {
#include <postmaster/bgworker.h>
}

// The databases that want a worker take turns, so that they leave half of max_worker_processes to parallel
// queries. The queue is in the shared memory that the server keeps spare, so nothing needs preloading.

namespace ballpark::postgres {

// A background process that runs this function of the library once, and has no connection to a database.
BackgroundWorker describe_process(const char* name, const char* function, Datum argument);

// It may raise. The others need it first, and never raise.
void attach_turns();


// The rest are for the worker. This one is false if its turn has been given away, as it took so long to
// start.
bool begin_turn(Oid database);
// Before it looks for work, which answers those who have asked so far.
void clear_request(Oid database);
bool are_others_waiting();
// Starts the next database's worker. This database queues again if `has_work` or someone has asked.
void end_turn(Oid database, bool has_work);


// Whoever leaves work asks for a background worker, which refreshes the database's roll-ups while there is
// work and then exits. So no writer waits for a refresh, and nothing needs scheduling.

void wake_worker_at_commit();
// About once in so many rows. It is drawn, as a connection may write one row and end.
void wake_worker_now_and_then(int64_t rows_written);

// Defines ballpark.compact_rollups.
void install_waking();


}  // namespace ballpark::postgres

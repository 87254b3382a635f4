#pragma once

#include "server/containers.hpp"

// Whom a process holds up. Neither call needs a transaction or a database, and neither waits.

namespace ballpark::postgres {

// In rising order of harm.
enum class Waiter {
  none,
  // It waits for the process's transaction to end, as CREATE INDEX CONCURRENTLY does. Nobody queues behind
  // such a wait.
  for_transaction,
  // It wants a lock that the process has. All who conflict with that request queue behind it.
  for_lock,
};

// The worst of them. It reads what pg_locks shows.
Waiter waiter_for(int pid);

// Whether someone has locked the database to drop, rename, move or copy it, and so needs all others to leave.
bool is_database_wanted(Oid database);

}  // namespace ballpark::postgres

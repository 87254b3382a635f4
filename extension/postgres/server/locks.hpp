#pragma once

#include "server/catalog.hpp"

namespace ballpark::postgres {

struct WantedLock {
  Oid relation;
  LOCKMODE mode;
};

// Adds a WantedLock for each of the relations.
List* want_locks(List* wanted, List* relations, LOCKMODE mode);

// Takes all the locks that `list_wanted` names, until the transaction ends. Other sessions may lock the
// relations in any order, so no order of ours would be safe. Instead it never holds one lock and waits for
// another for long enough to be called a deadlock: it lets go of all, and starts with that one. It waits for
// a long transaction outside the lock's queue, where it would hold up everyone else.
void lock_without_deadlock(Callback<List*()> list_wanted);

// Which backends a process blocks. Neither call needs a transaction or a database, and neither waits.

// In rising order of harm.
enum class Waiter {
  none,
  // It waits for the process's transaction to end, as CREATE INDEX CONCURRENTLY does. Nobody queues behind
  // such a wait.
  for_transaction,
  // It wants a lock that the process has. All who conflict with that request queue behind it.
  for_lock,
};

// The worst of those that the process blocks. It reads what pg_locks shows.
Waiter waiter_for(int pid);

// Whether someone has locked the database to drop, rename, move or copy it, and so needs all others to leave.
bool is_database_locked(Oid database);

}  // namespace ballpark::postgres

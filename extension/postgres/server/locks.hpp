#pragma once

#include "server/catalog.hpp"

namespace ballpark::postgres {

struct WantedLock {
  Oid relation;
  LOCKMODE mode;
};

// Adds a WantedLock for each of the relations.
List* want_locks(List* wanted, List* relations, LOCKMODE mode);

// Takes all the locks that `list_wanted` names, until the transaction ends. Readers and writers reach a
// roll-up's relations in any order, so no order of ours would be safe. Instead it never holds one lock and
// waits for another for long enough to be called a deadlock: it lets go of all, and starts with that one.
// It waits for a long transaction outside the lock's queue, where it would hold up everyone else.
void lock_without_deadlock(Callback<List*()> list_wanted);

}  // namespace ballpark::postgres

#include "rollup/server/locks.hpp"

#include "rollup/server/identity.hpp"
#include "rollup/server/subtransaction.hpp"

extern "C" {
#include <storage/proc.h>
}

namespace ballpark::postgres {
namespace {

void lock_by_deadline(const WantedLock& lock, TimestampTz deadline) {
  if (ConditionalLockRelationOid(lock.relation, lock.mode)) return;
  const long milliseconds = TimestampDifferenceMilliseconds(GetCurrentTimestamp(), deadline);
  if (milliseconds == 0) ereport(ERROR, (errcode(ERRCODE_LOCK_NOT_AVAILABLE), errmsg("the lock is taken")));
  const int settings = NewGUCNestLevel();
  set_for_now("lock_timeout", psprintf("%ld", milliseconds));
  LockRelationOid(lock.relation, lock.mode);
  AtEOXact_GUC(false, settings);
}

}  // namespace

List* want_locks(List* wanted, List* relations, LOCKMODE mode) {
  for (const Oid relation : Each<Oid>(relations)) {
    if (OidIsValid(relation)) wanted = lappend(wanted, new_object<WantedLock>(WantedLock{relation, mode}));
  }
  return wanted;
}

void lock_without_deadlock(Callback<List*()> list_wanted) {
  List* const at_first = list_wanted();
  if (at_first == NIL) return;
  WantedLock awaited = *static_cast<WantedLock*>(linitial(at_first));
  for (bool has_all = false; !has_all;) {
    // Whoever queues behind us looks for a deadlock only once, deadlock_timeout after that.
    const TimestampTz deadline =
        TimestampTzPlusMilliseconds(GetCurrentTimestamp(), int64{DeadlockTimeout} / 2);
    const WantedLock first = awaited;
    LockRelationOid(first.relation, first.mode);
    has_all = try_in_subtransaction(ERRCODE_LOCK_NOT_AVAILABLE, [&] {
      // Twice, as a partition may have come before its parent was locked.
      for (int pass = 0; pass < 2; ++pass) {
        for (const WantedLock* const lock : Each<WantedLock*>(list_wanted())) {
          lock_by_deadline(awaited = *lock, deadline);
        }
      }
    });
    if (!has_all) UnlockRelationOid(first.relation, first.mode);
  }
}

}  // namespace ballpark::postgres

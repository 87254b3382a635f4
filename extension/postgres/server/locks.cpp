#include "server/locks.hpp"

#include "server/identity.hpp"
#include "server/subtransaction.hpp"

extern "C" {
#include <catalog/pg_database_d.h>
#include <storage/lock.h>
#include <storage/proc.h>
}

namespace ballpark::postgres {
namespace {

constexpr int64 shortest_wait_in_queue_ms = 5;
// A reader that watches for waiters needs this long to see one and give way.
constexpr int64 shortest_wait_for_readers_ms = 60;
constexpr int64 longest_wait_in_queue_ms = 3'600'000;

void lock_by_deadline(const WantedLock& lock, TimestampTz deadline) {
  if (ConditionalLockRelationOid(lock.relation, lock.mode)) return;
  const long milliseconds = TimestampDifferenceMilliseconds(GetCurrentTimestamp(), deadline);
  if (milliseconds == 0) ereport(ERROR, (errcode(ERRCODE_LOCK_NOT_AVAILABLE), errmsg("the lock is taken")));
  const int nest_level = NewGUCNestLevel();
  override_guc("lock_timeout", psprintf("%ld", milliseconds));
  LockRelationOid(lock.relation, lock.mode);
  AtEOXact_GUC(false, nest_level);
}

// Waits for the transactions that hold a conflicting lock now. Nobody queues behind that.
void wait_for_holders(const WantedLock& lock) {
  LOCKTAG tag;
  SET_LOCKTAG_RELATION(tag, MyDatabaseId, lock.relation);
  WaitForLockers(tag, lock.mode, false);
}

Waiter kind_of_wait(const LOCKTAG& tag) {
  switch (static_cast<LockTagType>(tag.locktag_type)) {
    // These are held for a moment, and not until the transaction ends.
    case LOCKTAG_RELATION_EXTEND:
    case LOCKTAG_PAGE:
    case LOCKTAG_DATABASE_FROZEN_IDS:
      return Waiter::none;
    case LOCKTAG_VIRTUALTRANSACTION:
    case LOCKTAG_TRANSACTION:
      return Waiter::for_transaction;
    default:
      return Waiter::for_lock;
  }
}

bool blocks(const LockInstanceData& holder, const LockInstanceData& waiter) {
  return std::memcmp(&holder.locktag, &waiter.locktag, sizeof(LOCKTAG)) == 0 &&
         (GetLockTagsMethodTable(&waiter.locktag)->conflictTab[waiter.waitLockMode] & holder.holdMask) != 0;
}

}  // namespace

List* want_locks(List* wanted, List* relations, LOCKMODE mode) {
  for (const Oid relid : Each<Oid>(relations)) {
    if (OidIsValid(relid)) wanted = lappend(wanted, new_object<WantedLock>(WantedLock{relid, mode}));
  }
  return wanted;
}

void lock_without_deadlock(Callback<List*()> list_wanted) {
  List* const at_first = list_wanted();
  if (at_first == NIL) return;
  WantedLock awaited = *static_cast<WantedLock*>(linitial(at_first));
  int64 shortest_ms = shortest_wait_in_queue_ms;
  for (const WantedLock* const lock : Each<WantedLock*>(at_first)) {
    if (lock->mode == AccessExclusiveLock) shortest_ms = shortest_wait_for_readers_ms;
  }
  const int64 longest_ms = LockTimeout > 0 ? LockTimeout : longest_wait_in_queue_ms;
  // Writers whose transactions always overlap leave no gap, so each try stays in the queue for longer.
  for (int64 wanted_ms = shortest_ms;; wanted_ms = 2 * std::min(wanted_ms, longest_ms)) {
    const int64 timeout_ms = std::min(wanted_ms, longest_ms);
    const TimestampTz start = GetCurrentTimestamp();
    // Whoever queues behind us looks for a deadlock only once, deadlock_timeout after that.
    const TimestampTz deadline =
        TimestampTzPlusMilliseconds(start, std::min<int64>(timeout_ms, DeadlockTimeout / 2));
    const bool has_all = try_in_subtransaction(ERRCODE_LOCK_NOT_AVAILABLE, [&] {
      lock_by_deadline(awaited, TimestampTzPlusMilliseconds(start, timeout_ms));
      // Twice, as a partition may have come before its parent was locked.
      for (int pass = 0; pass < 2; ++pass) {
        for (const WantedLock* const lock : Each<WantedLock*>(list_wanted())) {
          lock_by_deadline(awaited = *lock, deadline);
        }
      }
    });
    if (has_all) return;
    if (LockTimeout > 0 && timeout_ms >= LockTimeout) {
      ereport(ERROR,
              (errcode(ERRCODE_LOCK_NOT_AVAILABLE), errmsg("canceling statement due to lock timeout")));
    }
    wait_for_holders(awaited);
  }
}

Waiter waiter_for(int pid) {
  LockData* const all = GetLockStatusData();
  const std::span locks(all->locks, static_cast<size_t>(all->nelements));
  const std::span held(locks.begin(), std::partition(locks.begin(), locks.end(),
                                                     [&](const auto& lock) { return lock.pid == pid; }));
  Waiter worst = Waiter::none;
  for (const LockInstanceData& other : locks.subspan(held.size())) {
    if (other.waitLockMode != NoLock &&
        std::ranges::any_of(held, [&](const LockInstanceData& own) { return blocks(own, other); })) {
      worst = std::max(worst, kind_of_wait(other.locktag));
    }
  }
  pfree(all->locks);
  pfree(all);
  return worst;
}

// It tries the lock that a session takes to connect.
bool is_database_locked(Oid database) {
  LOCKTAG tag;
  SET_LOCKTAG_OBJECT(tag, InvalidOid, DatabaseRelationId, database, 0);
  if (LockAcquire(&tag, RowExclusiveLock, true, true) == LOCKACQUIRE_NOT_AVAIL) return true;
  LockRelease(&tag, RowExclusiveLock, true);
  return false;
}

}  // namespace ballpark::postgres

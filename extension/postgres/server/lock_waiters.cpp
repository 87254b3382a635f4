#include "server/lock_waiters.hpp"

extern "C" {
#include <catalog/pg_database_d.h>
#include <storage/lock.h>
}

namespace ballpark::postgres {
namespace {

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

bool holds_up(const LockInstanceData& holder, const LockInstanceData& waiter) {
  return std::memcmp(&holder.locktag, &waiter.locktag, sizeof(LOCKTAG)) == 0 &&
         (GetLockTagsMethodTable(&waiter.locktag)->conflictTab[waiter.waitLockMode] & holder.holdMask) != 0;
}

}  // namespace

Waiter waiter_for(int pid) {
  LockData* const all = GetLockStatusData();
  const std::span locks(all->locks, static_cast<size_t>(all->nelements));
  const std::span held(locks.begin(), std::partition(locks.begin(), locks.end(),
                                                     [&](const auto& lock) { return lock.pid == pid; }));
  Waiter worst = Waiter::none;
  for (const LockInstanceData& other : locks.subspan(held.size())) {
    if (other.waitLockMode != NoLock &&
        std::ranges::any_of(held, [&](const LockInstanceData& own) { return holds_up(own, other); })) {
      worst = std::max(worst, kind_of_wait(other.locktag));
    }
  }
  pfree(all->locks);
  pfree(all);
  return worst;
}

// It tries the lock that a session takes to connect.
bool is_database_wanted(Oid database) {
  LOCKTAG tag;
  SET_LOCKTAG_OBJECT(tag, InvalidOid, DatabaseRelationId, database, 0);
  if (LockAcquire(&tag, RowExclusiveLock, true, true) == LOCKACQUIRE_NOT_AVAIL) return true;
  LockRelease(&tag, RowExclusiveLock, true);
  return false;
}

}  // namespace ballpark::postgres

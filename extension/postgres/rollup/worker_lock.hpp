#pragma once

#include "spi.hpp"

extern "C" {
#include <storage/lock.h>
}

// The lock that a database's worker holds for as long as it looks for work.

namespace ballpark::postgres {

inline LOCKTAG worker_lock() {
  LOCKTAG tag;
  // SQL's advisory locks use 1 and 2 in the last field.
  SET_LOCKTAG_ADVISORY(tag, MyDatabaseId, 0, 0, 0xba11);
  return tag;
}

inline bool try_lock_worker(LOCKMODE mode) {
  const LOCKTAG tag = worker_lock();
  return LockAcquire(&tag, mode, true, true) != LOCKACQUIRE_NOT_AVAIL;
}

inline void unlock_worker(LOCKMODE mode) {
  const LOCKTAG tag = worker_lock();
  LockRelease(&tag, mode, true);
}

}  // namespace ballpark::postgres

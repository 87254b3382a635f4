#pragma once

#include "server/lock_waiters.hpp"

// How the worker gives way. The server cancels only autovacuum for those who wait, and the worker cannot look
// for them while it is inside a sort or a user's function. So a second process looks, and cancels it.

namespace ballpark::postgres {

// Before the worker unblocks its signals.
void install_giving_way();

// Starts the watcher unless it is running, and has it cancel the worker for waiters of that kind or worse. If
// the server has no slot for it, a timer cancels the worker soon, whether anyone waits or not.
void begin_giving_way(Waiter least);
// Whether anyone has waited for its transaction meanwhile.
bool end_giving_way();

// For after a cancel that has released only some locks.
bool must_still_give_way();

}  // namespace ballpark::postgres

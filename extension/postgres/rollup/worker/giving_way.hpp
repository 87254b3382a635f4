#pragma once

#include "server/locks.hpp"

// How the worker gives way. The server cancels only autovacuum for those who wait, and the worker cannot look
// for them while it is inside a sort or a user's function. So a second process looks, and cancels it.

namespace ballpark::postgres {

// Before the worker unblocks its signals.
void install_giving_way();

// For after a cancel that has released only some locks.
bool must_still_give_way();

// The worker's transactions. Only inside one can it be cancelled, and an error ends only that one.

struct Outcome {
  bool gave_way = false;
  bool has_met_transaction_waiter = false;
  // The message of any other error.
  const char* failure = nullptr;

  bool is_done() const { return !gave_way && failure == nullptr; }
};

// `activity` is for pg_stat_activity. It gives way to waiters of the kind `least`, or worse.
Outcome in_transaction(const char* activity, Callback<void()> step, Waiter least = Waiter::for_transaction);

}  // namespace ballpark::postgres

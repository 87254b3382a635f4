#pragma once

#include "rollup/worker/lock_watcher.hpp"

// The worker's transactions. Only inside one can it be cancelled, and an error ends only that one.

namespace ballpark::postgres {

struct Outcome {
  bool gave_way = false;
  bool has_met_transaction_waiter = false;
  // The message of any other error.
  const char* failure = nullptr;

  bool is_done() const { return !gave_way && failure == nullptr; }
};

// Before the worker unblocks its signals.
void hold_cancels_outside_transactions();

// `activity` is for pg_stat_activity. It gives way to waiters of the kind `least`, or worse.
Outcome in_transaction(const char* activity, Callback<void()> step, Waiter least = Waiter::for_transaction);

}  // namespace ballpark::postgres

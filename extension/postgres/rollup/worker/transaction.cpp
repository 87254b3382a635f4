#include "rollup/worker/transaction.hpp"

extern "C" {
#include <access/xact.h>
#include <pgstat.h>
#include <utils/portal.h>
#include <utils/snapmgr.h>
}

namespace ballpark::postgres {
namespace {

Outcome abort_after_error() {
  // HOLD_INTERRUPTS() increments a volatile, which C++20 deprecates.
  InterruptHoldoffCount = InterruptHoldoffCount + 1;
  const ErrorData& error = *CopyErrorData();
  const int sqlstate = error.sqlerrcode;
  // An error inside a user's function has a context.
  const bool has_met_a_drop = sqlstate == ERRCODE_UNDEFINED_TABLE && error.context == nullptr;
  const bool gave_way = sqlstate == ERRCODE_QUERY_CANCELED || sqlstate == ERRCODE_LOCK_NOT_AVAILABLE ||
                        sqlstate == ERRCODE_T_R_DEADLOCK_DETECTED || has_met_a_drop;
  if (!gave_way) EmitErrorReport();
  FlushErrorState();
  AbortOutOfAnyTransaction();
  InterruptHoldoffCount = InterruptHoldoffCount - 1;
  return {.gave_way = gave_way, .failure = gave_way ? nullptr : error.message};
}

}  // namespace

// The count is assigned, and not changed by HOLD_CANCEL_INTERRUPTS(), as raising an error sets it to 0.
void hold_cancels_outside_transactions() { QueryCancelHoldoffCount = 1; }

Outcome in_transaction(const char* activity, Callback<void()> step, Waiter least) {
  if (is_database_wanted(MyDatabaseId)) return {.gave_way = true};
  MemoryContext outside = CurrentMemoryContext;
  auto* const outcome = new_object<Outcome>();
  // As an idle session does. The watcher cancels again for whoever still waits.
  QueryCancelPending = 0;
  begin_giving_way(least);
  PG_TRY();
  {
    QueryCancelHoldoffCount = 0;
    SetCurrentStatementStartTimestamp();
    pgstat_report_activity(STATE_RUNNING, activity);
    StartTransactionCommand();
    PushActiveSnapshot(GetTransactionSnapshot());
    // VACUUM commits as it goes, and its statement must outlast that.
    MemoryContextSwitchTo(PortalContext);
    step();
    if (ActiveSnapshotSet()) PopActiveSnapshot();
    CommitTransactionCommand();
    hold_cancels_outside_transactions();
  }
  PG_CATCH();
  {
    hold_cancels_outside_transactions();
    MemoryContextSwitchTo(outside);
    *outcome = abort_after_error();
  }
  PG_END_TRY();
  outcome->has_met_transaction_waiter = end_giving_way();
  MemoryContextSwitchTo(outside);
  MemoryContextReset(PortalContext);
  pgstat_report_activity(STATE_IDLE, nullptr);
  return *outcome;
}

}  // namespace ballpark::postgres

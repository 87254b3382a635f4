#include "rollup/worker/giving_way.hpp"

#include <csignal>

#include "rollup/wakeup/wakeup.hpp"

extern "C" {
#include <pgstat.h>
#include <postmaster/interrupt.h>
#include <storage/latch.h>
#include <storage/proc.h>
#include <storage/procarray.h>
#include <tcop/tcopprot.h>
#include <utils/portal.h>
#include <utils/timeout.h>
#include <utils/wait_event.h>

PGDLLEXPORT void ballpark_lock_watcher(Datum worker_pid);
}

namespace ballpark::postgres {
namespace {

constexpr long watching_period_ms = 20;
constexpr int longest_unwatched_ms = 80;

BackgroundWorkerHandle* watcher_handle = nullptr;
bool is_watched = false;
volatile sig_atomic_t gives_way_to_transaction_waiters = 0;
volatile sig_atomic_t has_met_transaction_waiter = 0;

// Read with no lock, as pg_stat_activity reads it. It only spares a copy of the lock table.
uint32 wait_class_of(const PGPROC& process) {
  return *static_cast<const volatile uint32*>(&process.wait_event_info) & 0xFF000000U;
}

bool does_anyone_wait_for_a_lock() {
  return std::ranges::any_of(std::span(ProcGlobal->allProcs, ProcGlobal->allProcCount),
                             [](const PGPROC& process) { return wait_class_of(process) == PG_WAIT_LOCK; });
}

// It has no connection to the database, and so is in nobody's way itself.
void watch_worker(int pid) {
  pqsignal(SIGTERM, SignalHandlerForShutdownRequest);
  BackgroundWorkerUnblockSignals();
  while (ShutdownRequestPending == 0) {
    const PGPROC* const worker = BackendPidGetProc(pid);
    if (worker == nullptr) return;
    const bool is_sleeping = wait_class_of(*worker) == PG_WAIT_EXTENSION;
    const Waiter waiter = !is_sleeping && does_anyone_wait_for_a_lock() ? waiter_for(pid) : Waiter::none;
    if (waiter == Waiter::for_lock || is_database_locked(worker->databaseId)) {
      kill(pid, SIGINT);
    } else if (waiter == Waiter::for_transaction) {
      kill(pid, SIGUSR2);
    }
    WaitLatch(MyLatch, WL_LATCH_SET | WL_TIMEOUT | WL_EXIT_ON_PM_DEATH, watching_period_ms,
              PG_WAIT_EXTENSION);
    ResetLatch(MyLatch);
  }
  // The worker must not go on with no watcher.
  if (BackendPidGetProc(pid) != nullptr) kill(pid, SIGTERM);
}

bool start_watcher() {
  pid_t pid = 0;
  if (watcher_handle != nullptr) {
    if (GetBackgroundWorkerPid(watcher_handle, &pid) == BGWH_STARTED) return true;
    pfree(std::exchange(watcher_handle, nullptr));
  }
  BackgroundWorker process =
      describe_process("ballpark lock watcher", "ballpark_lock_watcher", Int32GetDatum(MyProcPid));
  process.bgw_notify_pid = MyProcPid;
  MemoryContext old_context = MemoryContextSwitchTo(TopMemoryContext);
  const bool has_slot = RegisterDynamicBackgroundWorker(&process, &watcher_handle);
  MemoryContextSwitchTo(old_context);
  return has_slot && WaitForBackgroundWorkerStartup(watcher_handle, &pid) == BGWH_STARTED;
}

void cancel_for_transaction_waiter(int signal) {
  has_met_transaction_waiter = 1;
  if (gives_way_to_transaction_waiters != 0) StatementCancelHandler(signal);
}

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

// Starts the watcher unless it is running, and has it cancel the worker for waiters of that kind or worse. If
// the server has no slot for it, a timer cancels the worker soon, whether anyone waits or not.
void begin_giving_way(Waiter least) {
  gives_way_to_transaction_waiters = least == Waiter::for_transaction ? 1 : 0;
  has_met_transaction_waiter = 0;
  is_watched = start_watcher();
  if (!is_watched) enable_timeout_after(STATEMENT_TIMEOUT, longest_unwatched_ms);
}

// Whether anyone has waited for its transaction meanwhile.
bool end_giving_way() {
  disable_timeout(STATEMENT_TIMEOUT, false);
  return has_met_transaction_waiter != 0;
}

// The count is assigned, and not changed by HOLD_CANCEL_INTERRUPTS(), as raising an error sets it to 0.
void hold_cancels_outside_transactions() { QueryCancelHoldoffCount = 1; }

}  // namespace

void install_giving_way() {
  pqsignal(SIGUSR2, cancel_for_transaction_waiter);
  hold_cancels_outside_transactions();
}

bool must_still_give_way() {
  const Waiter least = gives_way_to_transaction_waiters != 0 ? Waiter::for_transaction : Waiter::for_lock;
  return !is_watched || is_database_locked(MyDatabaseId) || waiter_for(MyProcPid) >= least;
}

Outcome in_transaction(const char* activity, Callback<void()> step, Waiter least) {
  if (is_database_locked(MyDatabaseId)) return {.gave_way = true};
  MemoryContext outside = CurrentMemoryContext;
  auto* const outcome = new_object<Outcome>();
  // Drops a pending cancel, as an idle session does. The watcher cancels again for whoever still waits.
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

void ballpark_lock_watcher(Datum worker_pid) { ballpark::postgres::watch_worker(DatumGetInt32(worker_pid)); }

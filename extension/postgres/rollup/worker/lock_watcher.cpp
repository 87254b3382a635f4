#include "rollup/worker/lock_watcher.hpp"

#include <csignal>

#include "rollup/wakeup/turns.hpp"

extern "C" {
#include <postmaster/interrupt.h>
#include <storage/latch.h>
#include <storage/proc.h>
#include <storage/procarray.h>
#include <tcop/tcopprot.h>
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
    const bool is_resting = wait_class_of(*worker) == PG_WAIT_EXTENSION;
    const Waiter waiter = !is_resting && does_anyone_wait_for_a_lock() ? waiter_for(pid) : Waiter::none;
    if (waiter == Waiter::for_lock || is_database_wanted(worker->databaseId)) {
      kill(pid, SIGINT);
    } else if (waiter == Waiter::for_transaction) {
      kill(pid, SIGUSR2);
    }
    WaitLatch(MyLatch, WL_LATCH_SET | WL_TIMEOUT | WL_EXIT_ON_PM_DEATH, watching_period_ms,
              PG_WAIT_EXTENSION);
    ResetLatch(MyLatch);
  }
  // It must not go on unwatched.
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
  MemoryContext callers_memory = MemoryContextSwitchTo(TopMemoryContext);
  const bool has_slot = RegisterDynamicBackgroundWorker(&process, &watcher_handle);
  MemoryContextSwitchTo(callers_memory);
  return has_slot && WaitForBackgroundWorkerStartup(watcher_handle, &pid) == BGWH_STARTED;
}

void cancel_for_transaction_waiter(int signal) {
  has_met_transaction_waiter = 1;
  if (gives_way_to_transaction_waiters != 0) StatementCancelHandler(signal);
}

}  // namespace

void install_giving_way() { pqsignal(SIGUSR2, cancel_for_transaction_waiter); }

void begin_giving_way(Waiter least) {
  gives_way_to_transaction_waiters = least == Waiter::for_transaction ? 1 : 0;
  has_met_transaction_waiter = 0;
  is_watched = start_watcher();
  if (!is_watched) enable_timeout_after(STATEMENT_TIMEOUT, longest_unwatched_ms);
}

bool end_giving_way() {
  disable_timeout(STATEMENT_TIMEOUT, false);
  return has_met_transaction_waiter != 0;
}

bool must_still_give_way() {
  const Waiter least = gives_way_to_transaction_waiters != 0 ? Waiter::for_transaction : Waiter::for_lock;
  return !is_watched || is_database_wanted(MyDatabaseId) || waiter_for(MyProcPid) >= least;
}

}  // namespace ballpark::postgres

void ballpark_lock_watcher(Datum worker_pid) { ballpark::postgres::watch_worker(DatumGetInt32(worker_pid)); }

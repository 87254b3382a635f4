// The background worker, which refreshes and vacuums one database's roll-ups for a turn.

#include "rollup/citus/citus.hpp"
#include "rollup/wakeup/wakeup.hpp"
#include "rollup/worker/giving_way.hpp"
#include "server/identity.hpp"
#include "server/spi.hpp"

extern "C" {
#include <catalog/pg_database.h>
#include <pgstat.h>
#include <storage/ipc.h>
#include <storage/latch.h>
#include <storage/proc.h>
#include <tcop/tcopprot.h>
#include <utils/portal.h>

PGDLLEXPORT void ballpark_rollup_worker(Datum database);
}

namespace ballpark::postgres {
namespace {

// Changes come in bursts, so it waits for the rest of one.
constexpr long shortest_sleep_ms = 200;
constexpr long longest_sleep_ms = 5000;
constexpr long sleep_per_ms_of_work = 5;
// Each round reads the whole queue, so past this it is all stored, however large the groups.
constexpr int64 most_rows_left_queued = 50'000;
constexpr long shortest_turn_ms = 2000;
constexpr int64 fewest_dead_rows_worth_a_vacuum = 2000;
constexpr int shortest_streak = 5;
// Past this it no longer stops for those who wait for its transaction, or it might never finish.
constexpr int longest_giving_way_ms = 10'000;
constexpr int giving_way_worth_reporting_ms = 60'000;
constexpr long longest_latch_wait_ms = 50;

bool has_work_left = false;

// False if it has to leave the database, to which it comes back if it can.
bool sleep_for(long milliseconds) {
  const TimestampTz end = TimestampTzPlusMilliseconds(GetCurrentTimestamp(), milliseconds);
  for (long left = milliseconds; left > 0;
       left = TimestampDifferenceMilliseconds(GetCurrentTimestamp(), end)) {
    if (OidIsValid(MyDatabaseId) && is_database_locked(MyDatabaseId)) return false;
    WaitLatch(MyLatch, WL_LATCH_SET | WL_TIMEOUT | WL_EXIT_ON_PM_DEATH, std::min(left, longest_latch_wait_ms),
              PG_WAIT_EXTENSION);
    ResetLatch(MyLatch);
    CHECK_FOR_INTERRUPTS();
  }
  return true;
}

// How often something has happened in a row, and since when.
class Streak {
 public:
  void extend() {
    if (count_++ == 0) start_ = GetCurrentTimestamp();
  }
  bool has_lasted(int milliseconds) const {
    return count_ >= shortest_streak &&
           TimestampDifferenceExceeds(start_, GetCurrentTimestamp(), milliseconds);
  }

 private:
  int count_ = 0;
  TimestampTz start_ = 0;
};

// What the worker knows of one roll-up.
class RollupTask {
 public:
  explicit RollupTask(RollupName name)
      : name_{name.schema, pstrdup(name.name),
              name.shard == nullptr ? nullptr : new_object<Shard>(*name.shard)} {}

  bool is_named(RollupName name) const {
    const auto tables_of = [](const Shard* shard) {
      return shard == nullptr ? Shard{}.tables : shard->tables;
    };
    return name.schema == name_.schema && strcmp(name.name, name_.name) == 0 &&
           tables_of(name.shard) == tables_of(name_.shard);
  }

  // Refreshes and vacuums it. Returns whether it needs another round.
  bool run_round() {
    const RefreshMode mode =
        queued_rows_left_ > most_rows_left_queued ? RefreshMode::all_queues : RefreshMode::large_queues;
    RefreshResult result;
    bool must_come_back = false;
    const auto step = [&](const Rollup& rollup) {
      // Preparing a shard blocks its writers, so the refresh is left to another transaction.
      must_come_back = rollup.shard != nullptr && !OidIsValid(rollup.ledger());
      must_come_back ? citus::prepare_shard(rollup)
                     : void(result = refresh_giving_way(rollup, mode, must_still_give_way));
    };
    const Outcome outcome = as_owner("refreshing", step);
    note(outcome);
    if (!outcome.is_done() || must_come_back) return outcome.failure == nullptr;

    const bool is_finished =
        result.queued_rows_found <= std::exchange(queued_rows_left_, result.queued_rows_left);
    dead_queued_rows_ += result.queued_rows_found - result.queued_rows_left;
    dead_groups_ += result.groups_written;
    vacuum(is_finished ? 1 : fewest_dead_rows_worth_a_vacuum);
    return !is_finished;
  }

  void finish_turn() { vacuum(1); }

 private:
  // In a transaction of its own, with other refreshes locked out. It passes over a roll-up that is broken.
  Outcome as_owner(const char* activity, Callback<void(const Rollup&)> step) const {
    bool is_locked = false;
    const auto open_and_step = [&] {
      is_locked = !try_lock_out_refreshes(name_);
      if (is_locked) return;
      // Whoever drops the source, or a column or function that the roll-up uses, must drop this view too.
      LockRelationOid(name_.find(parts::source), AccessShareLock);
      Rollup rollup{};
      if (try_open_rollup(name_, rollup) != nullptr) return;
      run_as(rollup.owner, [&] {
        if (rollup.shard == nullptr || citus::lock_out_moves(rollup) == nullptr) step(rollup);
      });
    };
    const Outcome outcome =
        in_transaction(psprintf("%s the roll-up %s", activity, name_.name), open_and_step,
                       cancels_for_xact_waiters_.has_lasted(longest_giving_way_ms) ? Waiter::for_lock
                                                                                   : Waiter::for_transaction);
    return is_locked ? Outcome{.gave_way = true} : outcome;
  }

  void note(const Outcome& outcome) {
    if (!outcome.gave_way) cancels_ = cancels_for_xact_waiters_ = {};
    if (outcome.gave_way) cancels_.extend();
    if (outcome.gave_way && outcome.has_met_transaction_waiter) cancels_for_xact_waiters_.extend();
    const char* const cause = cancels_.has_lasted(giving_way_worth_reporting_ms)
                                  ? "it keeps giving way to other sessions' locks, or max_worker_processes "
                                    "leaves no slot for its lock watcher"
                                  : outcome.failure;
    if (cause != nullptr)
      as_owner("reporting on", [&](const Rollup& rollup) { record_failure(rollup, cause); });
  }

  void vacuum_part(Part part) {
    in_transaction(psprintf("vacuuming the roll-up %s", name_.name), [&] {
      const Oid relid = name_.find(part);
      // VACUUM reads every index whole, so the stored groups wait until a tenth of them are dead.
      if (OidIsValid(relid) &&
          (part != parts::stored || static_cast<float>(dead_groups_) * 10 >= pg_class_of(relid).reltuples)) {
        vacuum_table(relid);
        if (part == parts::stored) dead_groups_ = 0;
      }
    });
  }

  // Autovacuum comes once a minute, which can be a million dead rows too late.
  void vacuum(int64 fewest_dead_rows) {
    if (dead_queued_rows_ < fewest_dead_rows) return;
    for (const Part part : parts::tables) vacuum_part(part);
    dead_queued_rows_ = 0;
  }

  RollupName name_;

  // The refreshes in a row that were cancelled for another session.
  Streak cancels_;
  Streak cancels_for_xact_waiters_;
  int64 queued_rows_left_ = 0;
  int64 dead_queued_rows_ = 0;
  int64 dead_groups_ = 0;
};

// COMMIT PREPARED makes its pieces visible, and does not wake the worker.
bool has_prepared_transaction() {
  return gives_a_row(psprintf("SELECT FROM pg_prepared_xact() WHERE dbid = %u::oid", MyDatabaseId));
}

// Returns whether there may be more to do. `all` is of RollupTask, and gains the roll-ups that are new.
bool run_round_for_all(List*& all) {
  bool is_busy = false;
  const Outcome looking = in_transaction("looking for roll-ups", [&] {
    is_busy = has_prepared_transaction();
    for (const RollupName* const name : Each<RollupName*>(rollup_names_with_rows())) {
      bool is_known = false;
      for (const RollupTask* const task : Each<RollupTask*>(all))
        is_known = is_known || task->is_named(*name);
      MemoryContext step_memory = MemoryContextSwitchTo(TopMemoryContext);
      if (!is_known) all = lappend(all, new_object<RollupTask>(*name));
      MemoryContextSwitchTo(step_memory);
    }
  });
  for (RollupTask* const task : Each<RollupTask*>(all)) is_busy = task->run_round() || is_busy;
  pgstat_report_stat(false);
  return is_busy || looking.gave_way;
}

// A worker with no role can be ended only by a superuser or pg_signal_backend, so the database's owner could
// not DROP it WITH (FORCE). Connecting as that owner is the server's way, but it may be unable to log in. The
// server reads this field of a background worker only to decide who may signal it, and it may be ended at any
// time.
void let_database_owner_signal() {
  in_transaction("starting", [] {
    HeapTuple tuple = SearchSysCacheCopy1(DATABASEOID, ObjectIdGetDatum(MyDatabaseId));
    if (tuple != nullptr) MyProc->roleId = form_of<FormData_pg_database>(tuple).datdba;
  });
}

void connect_to(Oid database) {
  BackgroundWorkerInitializeConnectionByOid(database, InvalidOid, 0);
  // A refresh that a crash loses is simply done again, so it commits asynchronously. lock_timeout ends a wait
  // long before deadlock_timeout.
  for (const auto& [setting, value] : {
         std::pair{"search_path", "pg_catalog, pg_temp"}, {"default_transaction_isolation", "read committed"},
             {"default_transaction_read_only", "off"}, {"synchronous_commit", "off"},
             {"max_parallel_workers_per_gather", "0"}, {"max_parallel_maintenance_workers", "0"},
             {"exit_on_error", "off"},
#if PG_VERSION_NUM >= 170000
             {"transaction_timeout", "0"},
#endif
         {
           "lock_timeout", "100ms"
         }
       }) {
    SetConfigOption(setting, value, PGC_SUSET, PGC_S_OVERRIDE);
  }
  // VACUUM keeps its state there. A process that has no portal sets it, as autovacuum's does.
  PortalContext = new_memory_context(TopMemoryContext);
  let_database_owner_signal();
}

void run_worker(Oid database) {
  pqsignal(SIGTERM, die);
  install_giving_way();
  attach_turns();
  if (!begin_turn(database)) return;
  before_shmem_exit([](int /*status*/, Datum own) { end_turn(DatumGetObjectId(own), has_work_left); },
                    ObjectIdGetDatum(database));
  BackgroundWorkerUnblockSignals();
  // Before it connects, so that it is not in the way of a database that is dropped or copied just after a
  // write.
  sleep_for(shortest_sleep_ms);
  connect_to(database);

  const TimestampTz turn_start = GetCurrentTimestamp();
  MemoryContext round_memory = new_memory_context(TopMemoryContext);
  List* all = NIL;
  while (true) {
    MemoryContextReset(round_memory);
    MemoryContextSwitchTo(round_memory);
    const TimestampTz start = GetCurrentTimestamp();
    clear_request(database);
    if (!run_round_for_all(all)) return;
    const TimestampTz end = GetCurrentTimestamp();
    if (are_others_waiting() && TimestampDifferenceExceeds(turn_start, end, shortest_turn_ms)) break;
    const long sleep_ms = sleep_per_ms_of_work * TimestampDifferenceMilliseconds(start, end);
    if (!sleep_for(std::clamp(sleep_ms, shortest_sleep_ms, longest_sleep_ms))) break;
  }
  for (RollupTask* const task : Each<RollupTask*>(all)) task->finish_turn();
  has_work_left = true;
}

}  // namespace
}  // namespace ballpark::postgres

void ballpark_rollup_worker(Datum database) { ballpark::postgres::run_worker(DatumGetObjectId(database)); }

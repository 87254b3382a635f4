#include "rollup/wakeup/wakeup.hpp"

#include "server/subtransaction.hpp"

extern "C" {
#include <access/xact.h>
#include <access/xlog.h>
#include <storage/lwlock.h>
#include <storage/shmem.h>
#include <storage/spin.h>
#include <utils/guc.h>
}

namespace ballpark::postgres {
namespace {

constexpr int longest_start_ms = 30'000;

struct Turn {
  Oid database;  // InvalidOid if the turn is free
  // When its worker was asked for; 0 once that has started. The server may fail to start one.
  TimestampTz starting_since;
  bool has_request;
};

struct Turns {
  slock_t lock;
  std::array<Turn, 8> running;
  // The first has waited longest.
  std::array<Oid, 1024> waiting;
  size_t waiting_count;

  Turn* turn_of(Oid database) {
    const auto found = std::ranges::find(running, database, &Turn::database);
    return found == running.end() ? nullptr : &*found;
  }

  // With the queue full, a later writer asks again.
  void enqueue(Oid database) {
    const std::span queue(waiting.data(), waiting_count);
    if (waiting_count < waiting.size() && std::ranges::find(queue, database) == queue.end()) {
      waiting[waiting_count++] = database;
    }
  }

  void expire_failed_starts(TimestampTz now) {
    for (Turn& turn : running) {
      if (turn.starting_since == 0 ||
          now < TimestampTzPlusMilliseconds(turn.starting_since, int64{longest_start_ms}))
        continue;
      enqueue(turn.database);
      turn = {};
    }
  }

  // The database that has been given a turn, or InvalidOid.
  Oid give_next_turn(TimestampTz now) {
    // Each worker takes a second slot for its lock watcher.
    const auto allowed = std::span(running).first(
        std::clamp<size_t>(static_cast<size_t>(max_worker_processes) / 4, 1, running.size()));
    const auto free = std::ranges::find(allowed, InvalidOid, &Turn::database);
    if (waiting_count == 0 || free == allowed.end()) return InvalidOid;
    *free = {.database = waiting[0], .starting_since = now, .has_request = false};
    std::copy_n(waiting.begin() + 1, --waiting_count, waiting.begin());
    return free->database;
  }
};

Turns* turns = nullptr;

void while_locked(Callback<void()> step) {
  SpinLockAcquire(&turns->lock);
  step();
  SpinLockRelease(&turns->lock);
}

bool register_worker(Oid database) {
  BackgroundWorker worker =
      describe_process("ballpark roll-up worker", "ballpark_rollup_worker", ObjectIdGetDatum(database));
  worker.bgw_flags |= BGWORKER_BACKEND_DATABASE_CONNECTION;
  return RegisterDynamicBackgroundWorker(&worker, nullptr);
}

// With no free slot in the server, the database stays in the queue until anyone asks again.
void start_waiting_workers() {
  const TimestampTz now = GetCurrentTimestamp();
  while (true) {
    Oid database = InvalidOid;
    while_locked([&] {
      turns->expire_failed_starts(now);
      database = turns->give_next_turn(now);
    });
    if (!OidIsValid(database)) return;
    if (register_worker(database)) continue;
    while_locked([&] {
      if (Turn* const turn = turns->turn_of(database)) *turn = {};
      turns->enqueue(database);
    });
    return;
  }
}

constexpr uint64_t rows_between_wakings = 256;

bool compacts_rollups = true;
bool wakes_at_commit = false;

// Starts a worker for the database, now or when its turn comes. One that is running goes on for longer.
void ask_for_turn(Oid database) {
  while_locked([&] {
    if (Turn* const turn = turns->turn_of(database)) {
      turn->has_request = true;
    } else {
      turns->enqueue(database);
    }
  });
  start_waiting_workers();
}

// After the commit, so that the worker sees the work however long that took.
void at_end_of_transaction(XactEvent event, void* /*unused*/) {
  if (event != XACT_EVENT_COMMIT && event != XACT_EVENT_PREPARE && event != XACT_EVENT_ABORT) return;
  if (std::exchange(wakes_at_commit, false) && event != XACT_EVENT_ABORT) ask_for_turn(MyDatabaseId);
}

}  // namespace

BackgroundWorker describe_process(const char* name, const char* function, Datum argument) {
  BackgroundWorker process{};
  process.bgw_flags = BGWORKER_SHMEM_ACCESS;
  process.bgw_start_time = BgWorkerStart_RecoveryFinished;
  process.bgw_restart_time = BGW_NEVER_RESTART;
  process.bgw_main_arg = argument;
  strlcpy(process.bgw_name, name, sizeof process.bgw_name);
  strlcpy(process.bgw_library_name, "$libdir/ballpark", sizeof process.bgw_library_name);
  strlcpy(process.bgw_function_name, function, sizeof process.bgw_function_name);
  return process;
}

// Only a preloaded library can reserve room. The server keeps 100 kB spare for "small stuff", and raises an
// error if that has gone.
void attach_turns() {
  bool is_made = false;
  LWLockAcquire(AddinShmemInitLock, LW_EXCLUSIVE);
  auto* const shared =
      static_cast<Turns*>(ShmemInitStruct("ballpark roll-up turns 1", sizeof(Turns), &is_made));
  if (!is_made) SpinLockInit(&(new (shared) Turns{})->lock);
  LWLockRelease(AddinShmemInitLock);
  turns = shared;
}

bool begin_turn(Oid database) {
  bool is_ours = false;
  while_locked([&] {
    Turn* const turn = turns->turn_of(database);
    is_ours = turn != nullptr && std::exchange(turn->starting_since, 0) != 0;
  });
  return is_ours;
}

void clear_request(Oid database) {
  while_locked([&] { turns->turn_of(database)->has_request = false; });
}

bool are_others_waiting() {
  size_t count = 0;
  while_locked([&] { count = turns->waiting_count; });
  return count > 0;
}

void end_turn(Oid database, bool has_work) {
  while_locked([&] {
    const Turn turn = std::exchange(*turns->turn_of(database), {});
    if (has_work || turn.has_request) turns->enqueue(database);
  });
  start_waiting_workers();
}

void wake_worker_at_commit() {
  if (!compacts_rollups || wakes_at_commit || RecoveryInProgress() || IsInParallelMode() ||
      !IsUnderPostmaster)
    return;
  // A server that has no shared memory to spare must not fail a writer.
  wakes_at_commit = turns != nullptr || try_in_subtransaction(ERRCODE_OUT_OF_MEMORY, [] { attach_turns(); });
}

void maybe_wake_worker(int64_t rows_written) {
  if (pg_prng_uint64(&pg_global_prng_state) % rows_between_wakings < static_cast<uint64_t>(rows_written)) {
    wake_worker_at_commit();
  }
}

void install_wakeup() {
  DefineCustomBoolVariable("ballpark.compact_rollups",
                           "Starts a worker that refreshes roll-ups when they have work.", nullptr,
                           &compacts_rollups, true, PGC_USERSET, 0, nullptr, nullptr, nullptr);
  RegisterXactCallback(at_end_of_transaction, nullptr);
}

}  // namespace ballpark::postgres

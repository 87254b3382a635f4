#include "waking.hpp"

#include <utility>

#include "worker_lock.hpp"

extern "C" {
#include <postmaster/bgworker.h>

PGDLLEXPORT void _PG_init();
}

namespace ballpark::postgres {
namespace {

constexpr uint64_t rows_between_wakings = 256;

bool is_enabled = true;
bool is_waking = false;

// With no free slot nothing starts, and a later writer tries again.
void start_worker() {
  if (!try_lock_worker(ShareLock)) return;
  unlock_worker(ShareLock);
  BackgroundWorker worker{};
  worker.bgw_flags = BGWORKER_SHMEM_ACCESS | BGWORKER_BACKEND_DATABASE_CONNECTION;
  worker.bgw_start_time = BgWorkerStart_RecoveryFinished;
  worker.bgw_restart_time = BGW_NEVER_RESTART;
  worker.bgw_main_arg = ObjectIdGetDatum(MyDatabaseId);
  strlcpy(worker.bgw_name, "ballpark roll-up worker", sizeof worker.bgw_name);
  strlcpy(worker.bgw_library_name, "$libdir/ballpark", sizeof worker.bgw_library_name);
  strlcpy(worker.bgw_function_name, "ballpark_rollup_worker", sizeof worker.bgw_function_name);
  RegisterDynamicBackgroundWorker(&worker, nullptr);
}

void at_end_of_transaction(XactEvent event, void* /*unused*/) {
  if (std::exchange(is_waking, false) &&
      (event == XACT_EVENT_PRE_COMMIT || event == XACT_EVENT_PRE_PREPARE)) {
    start_worker();
  }
}

}  // namespace

bool is_time_to_compact(int64_t rows_inserted) {
  return pg_prng_uint64(&pg_global_prng_state) % rows_between_wakings < static_cast<uint64_t>(rows_inserted);
}

void wake_worker_at_commit() { is_waking = is_enabled; }

}  // namespace ballpark::postgres

void _PG_init() {
  using namespace ballpark::postgres;
  DefineCustomBoolVariable("ballpark.compact_rollups", "Writes start a worker that refreshes roll-ups.",
                           nullptr, &is_enabled, true, PGC_USERSET, 0, nullptr, nullptr, nullptr);
  RegisterXactCallback(at_end_of_transaction, nullptr);
}

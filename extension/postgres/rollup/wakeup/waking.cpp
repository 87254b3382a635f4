#include "rollup/wakeup/waking.hpp"

#include "rollup/wakeup/turns.hpp"
#include "server/subtransaction.hpp"

extern "C" {
#include <access/xact.h>
#include <access/xlog.h>
#include <utils/guc.h>
}

namespace ballpark::postgres {
namespace {

constexpr uint64_t rows_between_wakings = 256;

bool compacts_rollups = true;
bool wakes_at_commit = false;

// After the commit, so that the worker sees the work however long that took.
void at_end_of_transaction(XactEvent event, void* /*unused*/) {
  if (event != XACT_EVENT_COMMIT && event != XACT_EVENT_PREPARE && event != XACT_EVENT_ABORT) return;
  if (std::exchange(wakes_at_commit, false) && event != XACT_EVENT_ABORT) ask_for_turn(MyDatabaseId);
}

}  // namespace

void wake_worker_at_commit() {
  if (!compacts_rollups || wakes_at_commit || RecoveryInProgress() || IsInParallelMode() ||
      !IsUnderPostmaster)
    return;
  // A server that has no shared memory to spare must not fail a writer.
  wakes_at_commit =
      are_turns_attached() || try_in_subtransaction(ERRCODE_OUT_OF_MEMORY, [] { attach_turns(); });
}

void wake_worker_now_and_then(int64_t rows_written) {
  if (pg_prng_uint64(&pg_global_prng_state) % rows_between_wakings < static_cast<uint64_t>(rows_written)) {
    wake_worker_at_commit();
  }
}

void install_waking() {
  DefineCustomBoolVariable("ballpark.compact_rollups",
                           "Starts a worker that refreshes roll-ups when they have work.", nullptr,
                           &compacts_rollups, true, PGC_USERSET, 0, nullptr, nullptr, nullptr);
  RegisterXactCallback(at_end_of_transaction, nullptr);
}

}  // namespace ballpark::postgres

#include "rollup/triggers/trigger.hpp"

#include "rollup/catalog/ledger.hpp"

extern "C" {
#include <catalog/pg_subscription_rel.h>
#include <replication/logicalworker.h>
#include <replication/worker_internal.h>
#include <tcop/pquery.h>
}

namespace ballpark::postgres {
namespace {

// The rows for which one executor fires one roll-up's row trigger. Its statement triggers, if it has any,
// fire after those, at the same depth, and before the executor's memory is deleted.
struct RowBatch {
  enum class State { counted_by_row, left_to_statement, counted_by_statement };

  uintptr_t number;
  // Null once the executor has ended.
  MemoryContext executor_memory;
  Oid view;
  int depth;
  SubTransactionId subtransaction;
  State state;
};

// In TopTransactionContext, the latest first.
List* row_batches = NIL;
uintptr_t row_batches_made = 0;

int trigger_depth() { return DatumGetInt32(OidFunctionCall0(F_PG_TRIGGER_DEPTH)); }

// A subscription's first copy of a table is a COPY with no portal. No public header tells of it. A wrong "no"
// would only cost a piece for each row.
bool is_first_copy() {
  return IsLogicalWorker() && OidIsValid(MyLogicalRepWorker->relid) &&
         MyLogicalRepWorker->relstate == SUBREL_STATE_DATASYNC;
}

RowBatch* find_batch(Callback<bool(const RowBatch&)> is_wanted) {
  for (RowBatch* const batch : Each<RowBatch*>(row_batches)) {
    if (is_wanted(*batch)) return batch;
  }
  return nullptr;
}

void forget_batch(RowBatch* batch) {
  row_batches = list_delete_ptr(row_batches, batch);
  pfree(batch);
}

// By its number, as the executor's memory may outlast the transaction's.
void at_end_of_executor(void* number) {
  RowBatch* const batch =
      find_batch([&](const RowBatch& other) { return other.number == reinterpret_cast<uintptr_t>(number); });
  if (batch == nullptr) return;
  batch->executor_memory = nullptr;
  if (batch->state != RowBatch::State::left_to_statement) forget_batch(batch);
}

void record_missed_rows() {
  List* views = NIL;
  for (const RowBatch* const batch : Each<RowBatch*>(row_batches)) {
    if (batch->state == RowBatch::State::left_to_statement)
      views = list_append_unique_oid(views, batch->view);
  }
  for (const Oid view : Each<Oid>(views)) {
    if (get_rel_relkind(view) != RELKIND_VIEW) continue;
    PushActiveSnapshot(GetTransactionSnapshot());
    Rollup rollup{};
    if (try_open_rollup(rollup_name_of(view, parts::view), rollup) == nullptr)
      make_stale(rollup, "a function wrote rows without firing statement triggers");
    PopActiveSnapshot();
  }
}

void end_batches_with_transaction(XactEvent event, void* /*unused*/) {
  if (event == XACT_EVENT_PRE_COMMIT || event == XACT_EVENT_PRE_PREPARE) record_missed_rows();
  row_batches = NIL;
}

void end_batches_with_subtransaction(SubXactEvent event, SubTransactionId ended, SubTransactionId /*parent*/,
                                     void* /*unused*/) {
  if (event != SUBXACT_EVENT_ABORT_SUB) return;
  while (RowBatch* const undone =
             find_batch([&](const RowBatch& batch) { return batch.subtransaction >= ended; }))
    forget_batch(undone);
}

void start_batch(MemoryContext executor_memory, Oid view, RowBatch::State state) {
  if (row_batches_made++ == 0) {
    RegisterXactCallback(end_batches_with_transaction, nullptr);
    RegisterSubXactCallback(end_batches_with_subtransaction, nullptr);
  }
  MemoryContext old_context = MemoryContextSwitchTo(executor_memory);
  auto* const ending = new_object<MemoryContextCallback>();
  ending->func = at_end_of_executor;
  ending->arg = reinterpret_cast<void*>(row_batches_made);
  MemoryContextRegisterResetCallback(executor_memory, ending);
  MemoryContextSwitchTo(TopTransactionContext);
  auto* const batch = new_object<RowBatch>(RowBatch{.number = row_batches_made,
                                                    .executor_memory = executor_memory,
                                                    .view = view,
                                                    .depth = trigger_depth(),
                                                    .subtransaction = GetCurrentSubTransactionId(),
                                                    .state = state});
  row_batches = lcons(batch, row_batches);
  MemoryContextSwitchTo(old_context);
}

}  // namespace

// A client's statement runs in a portal, and that of another trigger at a greater depth.
bool is_fired_by_applier() {
  return SessionReplicationRole == SESSION_REPLICATION_ROLE_REPLICA && ActivePortal == nullptr &&
         trigger_depth() == 1;
}

bool must_count_row(const TriggerData& trigdata, const Rollup& rollup) {
  using State = RowBatch::State;
  // The server makes a trigger's slots in the memory of the executor that fires it.
  MemoryContext executor_memory = trigdata.tg_trigslot->tts_mcxt;
  const RowBatch* batch = find_batch([&](const RowBatch& other) {
    return other.executor_memory == executor_memory && other.view == rollup.view;
  });
  if (batch != nullptr) return batch->state == State::counted_by_row;
  const bool counts_rows = is_fired_by_applier() && !is_first_copy();
  // A history has no trigger for an UPDATE, though one that moves a row to another partition inserts it
  // there.
  if (!counts_rows && !rollup.traits.follows_deletes && trigdata.tg_relation->rd_rel->relispartition)
    return false;
  start_batch(executor_memory, rollup.view, counts_rows ? State::counted_by_row : State::left_to_statement);
  return counts_rows;
}

bool must_count_statement(const Rollup& rollup) {
  if (row_batches == NIL) return true;
  const int depth = trigger_depth();
  RowBatch* const batch = find_batch([&](const RowBatch& other) {
    return other.executor_memory != nullptr && other.view == rollup.view && other.depth == depth;
  });
  if (batch == nullptr) return true;
  if (batch->state == RowBatch::State::counted_by_row) return false;
  batch->state = RowBatch::State::counted_by_statement;
  return true;
}

}  // namespace ballpark::postgres

#include "rollup/upkeep/yielding_reader.hpp"

#include "server/identity.hpp"
#include "server/subtransaction.hpp"

extern "C" {
#include <access/heaptoast.h>
#include <catalog/pg_operator_d.h>
#include <storage/bufmgr.h>
}

namespace ballpark::postgres {
namespace {

constexpr long pause_for_a_lock_ms = 10;

Node* compare_with_page(Oid opno, uint64 page) {
  const BlockIdData block{static_cast<uint16>(page >> 16U), static_cast<uint16>(page)};
  auto* const first_row = new_object<ItemPointerData>(ItemPointerData{block, 0});
  Node* const tid = make_var(SelfItemPointerAttributeNumber, TIDOID, -1, InvalidOid);
  Const* const bound =
      makeConst(TIDOID, -1, InvalidOid, sizeof *first_row, PointerGetDatum(first_row), false, false);
  return node_as(
      make_opclause(opno, BOOLOID, false, node_as<Expr>(tid), &bound->xpr, InvalidOid, InvalidOid));
}

[[noreturn]] void give_up(Oid leaf, const char* reason) {
  ereport(ERROR, (errcode(ERRCODE_LOCK_NOT_AVAILABLE), errmsg("relation %u %s", leaf, reason)));
  pg_unreachable();
}

// Once the leaf is unlocked, its TOAST table may go.
void store_without_toast_pointers(Tuplestorestate* rows, TupleDesc tupdesc, Row values) {
  HeapTuple tuple = heap_form_tuple(tupdesc, values.values, values.nulls);
  HeapTuple flat = HeapTupleHasExternal(tuple) ? toast_flatten_tuple(tuple, tupdesc) : tuple;
  tuplestore_puttuple(rows, flat);
  if (flat != tuple) heap_freetuple(flat);
  heap_freetuple(tuple);
}

}  // namespace

// A row that the snapshot sees stays on its page for as long as the leaf keeps its file.
void YieldingReader::count_range(Progress& progress, Count count) {
  const Oid leaf = progress.leaf;
  // It never waits in the lock's queue, and so cannot deadlock.
  if (!ConditionalLockRelationOid(leaf, AccessShareLock)) give_up(leaf, "is locked");
  progress.is_last_range = topmost_parent(leaf) != rollup_.source;
  if (progress.is_last_range) return;
  progress.is_rewritten = pg_class_of(leaf).relfilenode != tables_.table(leaf).file;
  if (progress.is_rewritten) return;

  Relation rel = table_open(leaf, NoLock);
  const uint64 page_count = RelationGetNumberOfBlocks(rel);
  if (rel->rd_tableam->scan_set_tidrange == nullptr) progress.pages_at_once = page_count;
  table_close(rel, NoLock);
  progress.end_page = std::min(progress.next_page + progress.pages_at_once, page_count);
  progress.is_last_range = progress.end_page == page_count;

  List* range = NIL;
  if (progress.next_page > 0)
    range = lappend(range, compare_with_page(TIDGreaterEqOperator, progress.next_page));
  if (!progress.is_last_range) range = lappend(range, compare_with_page(TIDLessOperator, progress.end_page));
  count(leaf, range, [&](Row row) { store_without_toast_pointers(rows_, columns_, row); });
}

void YieldingReader::read_leaf(Oid leaf, Count count, RowCallback keep) {
  Progress progress{.leaf = leaf};
  TimestampTz locked_since = 0;
  while (true) {
    MemoryContextReset(CurrentMemoryContext);
    tuplestore_clear(rows_);
    progress.end_page = progress.next_page;
    // Only a rollback releases all that the planner and the executor have locked.
    ErrorData* const error = run_and_roll_back([&] { count_range(progress, count); });
    if (progress.is_rewritten) give_up(leaf, "has been rewritten");
    if (error == nullptr) {
      for_each_stored_row(rows_, columns_, keep);
      if (progress.is_last_range) return;
      progress.next_page = progress.end_page;
      progress.pages_at_once += progress.pages_at_once / 4 + 1;
      locked_since = 0;
    } else if (error->sqlerrcode == ERRCODE_QUERY_CANCELED && !must_stop_()) {
      if (progress.end_page > progress.next_page)
        progress.pages_at_once = std::max<uint64>((progress.end_page - progress.next_page) / 2, 1);
      locked_since = 0;
    } else if (error->sqlerrcode == ERRCODE_LOCK_NOT_AVAILABLE) {
      // It waits for as long as it has worked, which is what it stands to lose.
      const TimestampTz now = GetCurrentTimestamp();
      if (locked_since == 0) locked_since = now;
      if (now - locked_since > locked_since - GetCurrentTransactionStartTimestamp()) ReThrowError(error);
      pg_usleep(pause_for_a_lock_ms * 1000);
    } else {
      ReThrowError(error);
    }
  }
}

void YieldingReader::read(List* leaves, TupleDesc tupdesc, Count count, RowCallback keep) {
  // To look at a partition's bounds, the planner would lock its parent.
  override_guc("constraint_exclusion", "off");
  rows_ = begin_row_store();
  columns_ = tupdesc;
  // The newest files first: a table that is truncated often is then read before its next TRUNCATE.
  std::ranges::sort(std::span(leaves->elements, static_cast<size_t>(leaves->length)), std::greater{},
                    [&](const ListCell& leaf) { return tables_.table(leaf.oid_value).file; });
  MemoryContext range_memory = new_memory_context();
  MemoryContext old_context = MemoryContextSwitchTo(range_memory);
  for (const Oid leaf : Each<Oid>(leaves)) read_leaf(leaf, count, keep);
  MemoryContextSwitchTo(old_context);
  MemoryContextDelete(range_memory);
  tuplestore_end(rows_);
}

}  // namespace ballpark::postgres

#include "rollup/server/table_writer.hpp"

extern "C" {
#include <access/tableam.h>
}

namespace ballpark::postgres {

TableWriter::TableWriter(Oid table, bool is_published)
    : table_(table_open(table, RowExclusiveLock)),
      is_published_(is_published),
      executor_(CreateExecutorState()) {
  MemoryContext callers_memory = MemoryContextSwitchTo(executor_->es_query_cxt);
  target_ = makeNode(ResultRelInfo);
  InitResultRelInfo(target_, table_, 0, nullptr, 0);
  ExecOpenIndices(target_, false);
  slot_ = MakeSingleTupleTableSlot(RelationGetDescr(table_), &TTSOpsVirtual);
  MemoryContextSwitchTo(callers_memory);
}

Row TableWriter::new_row() {
  ExecStoreAllNullTuple(slot_);
  return row_in(slot_);
}

void TableWriter::insert_new_row() {
  MemoryContext callers_memory = MemoryContextSwitchTo(GetPerTupleMemoryContext(executor_));
  table_tuple_insert(table_, slot_, GetCurrentCommandId(true), is_published_ ? 0 : TABLE_INSERT_NO_LOGICAL,
                     nullptr);
#if PG_VERSION_NUM >= 160000
  ExecInsertIndexTuples(target_, slot_, executor_, false, false, nullptr, NIL, false);
#else
  ExecInsertIndexTuples(target_, slot_, executor_, false, false, nullptr, NIL);
#endif
  MemoryContextSwitchTo(callers_memory);
  ResetPerTupleExprContext(executor_);
}

// A delete is published only if the table has a replica identity, which ours are not given.
void TableWriter::remove(ItemPointerData row_id) {
  MemoryContext callers_memory = MemoryContextSwitchTo(GetPerTupleMemoryContext(executor_));
  simple_table_tuple_delete(table_, &row_id, GetActiveSnapshot());
  MemoryContextSwitchTo(callers_memory);
  ResetPerTupleExprContext(executor_);
}

void TableWriter::close() {
  ExecDropSingleTupleTableSlot(slot_);
  ExecCloseIndices(target_);
  FreeExecutorState(executor_);
  table_close(table_, NoLock);
}

}  // namespace ballpark::postgres

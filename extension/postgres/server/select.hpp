#pragma once

#include "server/trees.hpp"

extern "C" {
#include <executor/executor.h>
#include <utils/queryenvironment.h>
}

// A SELECT from one relation, planned from expression trees and run in the active snapshot. Nothing is looked
// up by name, no rule or policy applies, and no other relation is locked.

namespace ballpark::postgres {

struct Row {
  Datum* values;
  bool* nulls;
};

inline Row row_in(TupleTableSlot* slot) { return {slot->tts_values, slot->tts_isnull}; }

// The slot is a virtual one, and will point into the row.
inline TupleTableSlot* store_row(Row row, TupleTableSlot* slot) {
  ExecClearTuple(slot);
  std::copy_n(row.values, slot->tts_tupleDescriptor->natts, slot->tts_values);
  std::copy_n(row.nulls, slot->tts_tupleDescriptor->natts, slot->tts_isnull);
  return ExecStoreVirtualTuple(slot);
}

// For rows that are written once and read in order. It gets a quarter of work_mem: several are open at once,
// and spilling costs little.
inline Tuplestorestate* begin_row_store() {
  return tuplestore_begin_heap(false, false, std::max(work_mem / 4, 64));
}
void for_each_stored_row(Tuplestorestate* store, TupleDesc tupdesc, Callback<void(Row)> take);

// Rows that a FedExecutor will be given, in place of a table.
struct FedRows {
  TupleDesc columns;
  int64 expected_count;
};

struct Select {
  // At most one of these two. The table's partitions are not read.
  Oid table = InvalidOid;
  const FedRows* fed_rows = nullptr;

  // Each is a list of expressions.
  List* columns = NIL;
  List* quals = NIL;
  List* group_by = NIL;
  List* order_by = NIL;
  bool may_be_parallel = false;
  // For the planner's estimates, if it has Params.
  ParamListInfo parameters = nullptr;
};

PlannedStmt* plan_of(const Select& select);
// Their UNION ALL, whose selects can run side by side. Each holds its memory until the last has ended.
PlannedStmt* plan_of_all(std::span<const Select> selects);
// The node that gives a Select its rows, in a tree of Plan or of PlanState.
template <class T>
T*& lowest_node(T*& top) {
  return top->lefttree == nullptr ? top : lowest_node(top->lefttree);
}

// Whether the RTE comes from a Select, and not from a user's query.
bool is_rte_of_select(const RangeTblEntry& rte);

// Gives a plan's rows one at a time. It is never parallel.
class Cursor {
 public:
  explicit Cursor(PlannedStmt* plan);

  // With all its columns extracted, and valid until the next call. Null at the end.
  TupleTableSlot* next();
  void close();

 private:
  QueryDesc* query_;
};

// Raises if the current role could not run the plan.
void check_permissions(PlannedStmt* plan);

// Runs a plan to its end. `take` may be called in parallel mode, so it must not write or change a setting.
void run_to_end(PlannedStmt* plan, Callback<void(TupleTableSlot*)> take, ParamListInfo parameters = nullptr);

// The rows that a function in a FROM clause returns.
class ResultRows {
 public:
  // Raises unless the caller expects columns of these types.
  ResultRows(FunctionCallInfo fcinfo, std::span<const Oid> types);

  void add(Row row) { tuplestore_putvalues(result_->setResult, result_->setDesc, row.values, row.nulls); }

 private:
  ReturnSetInfo* result_;
};

}  // namespace ballpark::postgres

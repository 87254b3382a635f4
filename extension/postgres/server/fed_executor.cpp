#include "server/fed_executor.hpp"

#include "server/custom_scan.hpp"

namespace ballpark::postgres {
namespace {

constexpr const char* feed_node_name = "Fed rows";

struct FeedState {
  CustomScanState node;
  // For the run that is under way.
  const RowFeed* feed;
  MemoryContext callers_memory;
};

TupleTableSlot* next_fed_row(ScanState* node) {
  const FeedState& state = *node_as<FeedState>(node);
  TupleTableSlot* const slot = ExecClearTuple(node->ss_ScanTupleSlot);
  MemoryContext executors_memory = MemoryContextSwitchTo(state.callers_memory);
  const bool has_row = (*state.feed)(row_in(slot));
  MemoryContextSwitchTo(executors_memory);
  return has_row ? ExecStoreVirtualTuple(slot) : slot;
}

const CustomExecMethods feed_execution = [] {
  CustomExecMethods methods{};
  methods.CustomName = feed_node_name;
  methods.BeginCustomScan = [](CustomScanState* /*node*/, EState* /*executor*/, int /*flags*/) {};
  methods.ExecCustomScan = scan_with<next_fed_row>;
  methods.EndCustomScan = methods.ReScanCustomScan = [](CustomScanState* /*node*/) {};
  return methods;
}();

const CustomScanMethods feed_planning{feed_node_name, new_scan_state<FeedState, feed_execution>};

// The Vars of a custom scan with no relation refer to its custom_scan_tlist as INDEX_VAR.
List* over_fed_row(List* expressions) {
  return node_as<List>(replace_nodes(node_as(expressions), [](Node* node) -> Node* {
    if (!IsA(node, Var)) return nullptr;
    Var* const column = copy_of(node_as<Var>(node));
    column->varno = INDEX_VAR;
    return node_as(column);
  }));
}

Plan* feed_in_place_of(const Plan& scan, TupleDesc columns) {
  CustomScan* const feed = makeNode(CustomScan);
  feed->methods = &feed_planning;
  feed->scan.plan.targetlist = over_fed_row(scan.targetlist);
  feed->scan.plan.qual = over_fed_row(scan.qual);
  for (int number = 1; number <= columns->natts; ++number) {
    feed->custom_scan_tlist =
        lappend(feed->custom_scan_tlist, makeTargetEntry(node_as<Expr>(column_reference(columns, number)),
                                                         static_cast<AttrNumber>(number), nullptr, false));
  }
  return &feed->scan.plan;
}

}  // namespace

PlannedStmt* fed_plan_of(const Select& select) {
  PlannedStmt* const plan = plan_of(select);
  Plan*& lowest = lowest_node(plan->planTree);
  // There is no scan if the conditions can never hold.
  if (IsA(lowest, NamedTuplestoreScan)) lowest = feed_in_place_of(*lowest, select.fed_rows->columns);
  return plan;
}

// Not by ExecutorStart, whose snapshot would end with the transaction. The rest of its work is for tables,
// subplans, parameters and triggers, and the plan has none: it is Agg, Sort and Result nodes over our scan.
// ExecInitNode checks the rights to its functions. Starting anew would add 44% to a one-row INSERT.
FedExecutor* FedExecutor::start(PlannedStmt* plan) {
  EState* const state = CreateExecutorState();
  state->es_plannedstmt = plan;
  MemoryContext callers_memory = MemoryContextSwitchTo(state->es_query_cxt);
  auto* const executor = new_object<FedExecutor>();
  executor->state_ = state;
  executor->root_ = ExecInitNode(plan->planTree, state, 0);
  MemoryContextSwitchTo(callers_memory);
  return executor;
}

// A rescanned Agg or Sort gives its last result again, unless the node below it has a `chgParam`, and then it
// leaves that node's rescan for later. They ask only whether it is null. ExecReScan passes its members on to
// plans that use them, which none does, and clears it.
void FedExecutor::rewind() {
  for (PlanState* node = root_; node != nullptr; node = node->lefttree) {
    if (node->lefttree != nullptr) node->lefttree->chgParam = bms_make_singleton(0);
    ExecReScan(node);
  }
}

void FedExecutor::run(RowFeed feed, Callback<void(Row)> take) {
  MemoryContext callers_memory = MemoryContextSwitchTo(memory());
  if (PlanState* const lowest = lowest_node(root_); IsA(lowest, CustomScanState)) {
    node_as<FeedState>(lowest)->feed = &feed;
    node_as<FeedState>(lowest)->callers_memory = callers_memory;
  }
  for (TupleTableSlot* row = ExecProcNode(root_); !TupIsNull(row); row = ExecProcNode(root_)) {
    slot_getallattrs(row);
    MemoryContextSwitchTo(callers_memory);
    take(row_in(row));
    MemoryContextSwitchTo(memory());
  }
  // Now, as that closes the files of a sort or a hash table that has outgrown work_mem.
  rewind();
  MemoryContextSwitchTo(callers_memory);
}

void FedExecutor::end() {
  MemoryContext callers_memory = MemoryContextSwitchTo(memory());
  ExecEndNode(root_);
  ExecResetTupleTable(state_->es_tupleTable, false);
  MemoryContextSwitchTo(callers_memory);
  FreeExecutorState(state_);
}

}  // namespace ballpark::postgres

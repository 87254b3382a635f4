#include "server/fed_executor.hpp"

#include "server/custom_scan.hpp"

namespace ballpark::postgres {
namespace {

constexpr const char* feed_node_name = "Fed rows";

struct FeedState {
  CustomScanState node;
  // For the run that is under way.
  const RowFeed* feed;
  MemoryContext old_context;
};

TupleTableSlot* next_fed_row(ScanState* node) {
  const FeedState& state = *node_as<FeedState>(node);
  TupleTableSlot* const slot = ExecClearTuple(node->ss_ScanTupleSlot);
  MemoryContext executors_memory = MemoryContextSwitchTo(state.old_context);
  const bool has_row = (*state.feed)(row_in(slot));
  MemoryContextSwitchTo(executors_memory);
  return has_row ? ExecStoreVirtualTuple(slot) : slot;
}

const CustomExecMethods feed_execution = [] {
  CustomExecMethods methods{};
  methods.CustomName = feed_node_name;
  methods.BeginCustomScan = [](CustomScanState* /*node*/, EState* /*estate*/, int /*flags*/) {};
  methods.ExecCustomScan = scan_with<next_fed_row>;
  methods.EndCustomScan = methods.ReScanCustomScan = [](CustomScanState* /*node*/) {};
  return methods;
}();

const CustomScanMethods feed_planning{feed_node_name, new_scan_state<FeedState, feed_execution>};

// The Vars of a custom scan with no relation refer to its custom_scan_tlist as INDEX_VAR.
List* with_index_vars(List* expressions) {
  return node_as<List>(mutate_tree(node_as(expressions), [](Node* node) -> Node* {
    if (!IsA(node, Var)) return nullptr;
    Var* const var = copy_of(node_as<Var>(node));
    var->varno = INDEX_VAR;
    return node_as(var);
  }));
}

Plan* feed_in_place_of(const Plan& scan, TupleDesc tupdesc) {
  CustomScan* const feed = makeNode(CustomScan);
  feed->methods = &feed_planning;
  feed->scan.plan.targetlist = with_index_vars(scan.targetlist);
  feed->scan.plan.qual = with_index_vars(scan.qual);
  for (int attnum = 1; attnum <= tupdesc->natts; ++attnum) {
    feed->custom_scan_tlist =
        lappend(feed->custom_scan_tlist, makeTargetEntry(node_as<Expr>(make_var(tupdesc, attnum)),
                                                         static_cast<AttrNumber>(attnum), nullptr, false));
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
  EState* const estate = CreateExecutorState();
  estate->es_plannedstmt = plan;
  MemoryContext old_context = MemoryContextSwitchTo(estate->es_query_cxt);
  auto* const executor = new_object<FedExecutor>();
  executor->estate_ = estate;
  executor->root_ = ExecInitNode(plan->planTree, estate, 0);
  MemoryContextSwitchTo(old_context);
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
  MemoryContext old_context = MemoryContextSwitchTo(memory());
  if (PlanState* const lowest = lowest_node(root_); IsA(lowest, CustomScanState)) {
    node_as<FeedState>(lowest)->feed = &feed;
    node_as<FeedState>(lowest)->old_context = old_context;
  }
  for (TupleTableSlot* slot = ExecProcNode(root_); !TupIsNull(slot); slot = ExecProcNode(root_)) {
    slot_getallattrs(slot);
    MemoryContextSwitchTo(old_context);
    take(row_in(slot));
    MemoryContextSwitchTo(memory());
  }
  // Now, as that closes the files of a sort or a hash table that has outgrown work_mem.
  rewind();
  MemoryContextSwitchTo(old_context);
}

void FedExecutor::end() {
  MemoryContext old_context = MemoryContextSwitchTo(memory());
  ExecEndNode(root_);
  ExecResetTupleTable(estate_->es_tupleTable, false);
  MemoryContextSwitchTo(old_context);
  FreeExecutorState(estate_);
}

}  // namespace ballpark::postgres

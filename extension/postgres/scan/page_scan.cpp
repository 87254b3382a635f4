#include "scan/page_scan.hpp"

#include "scan/page_reader.hpp"
#include "server/catalog.hpp"
#include "server/custom_scan.hpp"

extern "C" {
#include <catalog/pg_am_d.h>
#include <optimizer/clauses.h>
}

namespace ballpark::postgres {
namespace {

constexpr const char* page_scan_name = "Page Scan";

struct PageScanState {
  CustomScanState node;
  TupleTableSlot* heap_slot;
  // Made at the first page and freed after the last, so that a thousand partitions take the memory of one.
  PageReader* reader;
  MemoryContext reader_memory;
  Batch* mailbox;
  // The nodes that the token passes, this one included.
  List* passed_nodes;
};

PageScanState& page_scan_in(CustomScanState* node) { return *reinterpret_cast<PageScanState*>(node); }

void free_reader(PageScanState& state) {
  if (std::exchange(state.reader, nullptr) != nullptr) MemoryContextDelete(state.reader_memory);
}

TupleTableSlot* read_batch(CustomScanState* node) {
  PageScanState& state = page_scan_in(node);
  ScanState& scan = node->ss;
  if (scan.ss_currentScanDesc == nullptr)
    scan.ss_currentScanDesc =
        table_beginscan(scan.ss_currentRelation, scan.ps.state->es_snapshot, 0, nullptr);
  if (state.reader == nullptr) {
    state.reader_memory = new_memory_context(scan.ps.state->es_query_cxt);
    MemoryContext callers_memory = MemoryContextSwitchTo(state.reader_memory);
    state.reader = new_object<PageReader>(&scan);
    MemoryContextSwitchTo(callers_memory);
  }
  *state.mailbox = state.reader->next(scan.ss_currentScanDesc, state.heap_slot);
  if (state.mailbox->rows.empty()) {
    free_reader(state);
    return nullptr;
  }
  // The server counts the token as one row.
  for (const PlanState* const passed : Each<PlanState*>(state.passed_nodes)) {
    if (passed->instrument != nullptr)
      InstrUpdateTupleCount(passed->instrument, static_cast<double>(state.mailbox->rows.size() - 1));
  }
  return ExecStoreAllNullTuple(scan.ps.ps_ResultTupleSlot);
}

void join_parallel_scan(CustomScanState* node, void* shared) {
  node->ss.ss_currentScanDesc =
      table_beginscan_parallel(node->ss.ss_currentRelation, static_cast<ParallelTableScanDesc>(shared));
}

// These follow nodeSeqscan.c.
const CustomExecMethods page_scan_execution = [] {
  CustomExecMethods methods{};
  methods.CustomName = page_scan_name;
  methods.BeginCustomScan = [](CustomScanState* node, EState* executor, int /*flags*/) {
    page_scan_in(node).heap_slot = table_slot_create(node->ss.ss_currentRelation, &executor->es_tupleTable);
  };
  methods.ExecCustomScan = read_batch;
  methods.EndCustomScan = [](CustomScanState* node) {
    ExecClearTuple(page_scan_in(node).heap_slot);
    if (node->ss.ss_currentScanDesc != nullptr) table_endscan(node->ss.ss_currentScanDesc);
  };
  methods.ReScanCustomScan = [](CustomScanState* node) {
    free_reader(page_scan_in(node));
    ExecClearTuple(page_scan_in(node).heap_slot);
    if (node->ss.ss_currentScanDesc != nullptr) table_rescan(node->ss.ss_currentScanDesc, nullptr);
  };
  methods.EstimateDSMCustomScan = [](CustomScanState* node, ParallelContext* /*context*/) {
    return table_parallelscan_estimate(node->ss.ss_currentRelation, node->ss.ps.state->es_snapshot);
  };
  methods.InitializeDSMCustomScan = [](CustomScanState* node, ParallelContext* /*context*/, void* shared) {
    table_parallelscan_initialize(node->ss.ss_currentRelation, static_cast<ParallelTableScanDesc>(shared),
                                  node->ss.ps.state->es_snapshot);
    join_parallel_scan(node, shared);
  };
  methods.ReInitializeDSMCustomScan = [](CustomScanState* node, ParallelContext* /*context*/, void* shared) {
    table_parallelscan_reinitialize(node->ss.ss_currentRelation, static_cast<ParallelTableScanDesc>(shared));
  };
  methods.InitializeWorkerCustomScan = [](CustomScanState* node, shm_toc* /*contents*/, void* shared) {
    join_parallel_scan(node, shared);
  };
  return methods;
}();

const CustomScanMethods page_scan_planning{page_scan_name,
                                           new_scan_state<PageScanState, page_scan_execution>};

// Null unless `plan` is a Seq Scan that can go page by page with this target list.
Plan* page_scan_in_place_of(PlannerInfo* root, Plan* plan, List* targetlist) {
  if (!IsA(plan, SeqScan)) return nullptr;
  const Scan& scan = node_as<SeqScan>(plan)->scan;
  if (!can_scan_pages(root, scan.scanrelid, targetlist, plan->qual)) return nullptr;
  CustomScan* const page_scan = makeNode(CustomScan);
  page_scan->scan = scan;
  NodeSetTag(page_scan, T_CustomScan);
  page_scan->scan.plan.targetlist = targetlist;
  page_scan->custom_relids = bms_make_singleton(static_cast<int>(scan.scanrelid));
  page_scan->methods = &page_scan_planning;
  return &page_scan->scan.plan;
}

void connect_below(PlanState* node, List* passed_nodes, Batch* mailbox) {
  passed_nodes = lappend(list_copy(passed_nodes), node);
  if (IsA(node, AppendState)) {
    const AppendState& append = *node_as<AppendState>(node);
    for (int i = 0; i < append.as_nplans; ++i) connect_below(append.appendplans[i], passed_nodes, mailbox);
  } else if (IsA(node, ResultState) && outerPlanState(node) != nullptr) {
    connect_below(outerPlanState(node), passed_nodes, mailbox);
  } else if (IsA(node, CustomScanState) && node_as<CustomScanState>(node)->methods == &page_scan_execution) {
    PageScanState& state = page_scan_in(node_as<CustomScanState>(node));
    state.mailbox = mailbox;
    state.passed_nodes = passed_nodes;
  }
}

}  // namespace

void register_page_scan() { RegisterCustomScanMethods(&page_scan_planning); }

bool may_call_volatile_function(PlannerInfo* root, Node* expressions) {
  if (contain_volatile_functions(expressions)) return true;
  // That does not look into a planned subquery, which may hold further ones.
  if (!contain_subplans(expressions)) return false;
  for (const PlannerInfo* const subquery : Each<PlannerInfo*>(root->glob->subroots)) {
    if (contain_volatile_functions(node_as(subquery->parse))) return true;
  }
  return false;
}

bool can_scan_pages(PlannerInfo* root, Index rtindex, List* targetlist, List* quals) {
  Node* const expressions = node_as(list_concat_copy(targetlist, quals));
  return pg_class_of(planner_rt_fetch(rtindex, root)->relid).relam == HEAP_TABLE_AM_OID &&
         !bms_is_member(0, pull_attnums(expressions)) && !may_call_volatile_function(root, expressions);
}

Plan* with_page_scans(PlannerInfo* root, Plan* plan) {
  if (IsA(plan, Append)) {
    List* const members = node_as<Append>(plan)->appendplans;
    for (int i = 0; i < list_length(members); ++i)
      lfirst(list_nth_cell(members, i)) = with_page_scans(root, node_as<Plan>(list_nth(members, i)));
  } else if (IsA(plan, Result) && outerPlan(plan) != nullptr) {
    // It tests the quals that read no column. The scan takes over its target list, so it only copies the
    // token.
    if (Plan* const page_scan = page_scan_in_place_of(root, outerPlan(plan), copy_of(plan->targetlist)))
      outerPlan(plan) = page_scan;
  } else if (Plan* const page_scan = page_scan_in_place_of(root, plan, plan->targetlist)) {
    return page_scan;
  }
  return plan;
}

bool is_page_scan(Plan* plan) {
  return IsA(plan, CustomScan) && node_as<CustomScan>(plan)->methods == &page_scan_planning;
}

void connect_page_scans(PlanState* top, Batch* mailbox) { connect_below(top, NIL, mailbox); }

}  // namespace ballpark::postgres

#include <cmath>

#include "ballpark/hll.hpp"
#include "ballpark/quantile.hpp"

// After the C++ headers.
#include "estimates/estimate_node.hpp"
#include "server/select.hpp"

extern "C" {
#include <commands/explain.h>
#if PG_VERSION_NUM >= 180000
#include <commands/explain_format.h>
#endif
}

namespace ballpark::postgres {
namespace {

constexpr const char* estimate_node_name = "Estimate";

struct EstimateState {
  CustomScanState node;
};

TupleTableSlot* next_estimated_row(CustomScanState* node) {
  TupleTableSlot* const slot = ExecProcNode(node->ss.ps.lefttree);
  if (TupIsNull(slot)) return nullptr;
  slot_getallattrs(slot);
  return store_row(row_in(slot), node->ss.ps.ps_ResultTupleSlot);
}

void explain_estimates(CustomScanState* node, List* /*ancestors*/, ExplainState* es) {
  const List* const used = node_as<CustomScan>(node->ss.ps.plan)->custom_private;
  if (linitial_int(used) != 0) {
    const double error = hll_standard_error(Hll::default_precision);
    ExplainPropertyText("Distinct Counts",
                        psprintf("estimated, with a standard error of %.2f%%", 100 * error), es);
  }
  if (lsecond_int(used) != 0) {
    // It is a bound, so it is rounded up.
    const double error = std::ceil(1e4 * log_buckets::relative_error(Quantile::default_precision)) / 1e4;
    ExplainPropertyText("Percentiles", psprintf("estimated, within %.2f%% of the value", 100 * error), es);
  }
}

const CustomExecMethods estimate_execution = [] {
  CustomExecMethods methods{};
  methods.CustomName = estimate_node_name;
  methods.BeginCustomScan = [](CustomScanState* node, EState* estate, int flags) {
    node->ss.ps.lefttree = ExecInitNode(node->ss.ps.plan->lefttree, estate, flags);
  };
  methods.ExecCustomScan = next_estimated_row;
  methods.EndCustomScan = [](CustomScanState* node) { ExecEndNode(node->ss.ps.lefttree); };
  methods.ReScanCustomScan = [](CustomScanState* node) { ExecReScan(node->ss.ps.lefttree); };
  methods.ExplainCustomScan = explain_estimates;
  return methods;
}();

const CustomScanMethods estimate_planning{estimate_node_name,
                                          new_scan_state<EstimateState, estimate_execution>};

}  // namespace

void register_estimate_node() { RegisterCustomScanMethods(&estimate_planning); }

Plan* under_estimate_node(Plan* plan, Estimates used) {
  CustomScan* const node = makeNode(CustomScan);
  node->methods = &estimate_planning;
  node->custom_private = lappend_int(lappend_int(NIL, used.distinct ? 1 : 0), used.percentiles ? 1 : 0);
  Plan& top = node->scan.plan;
  top.lefttree = plan;
  top.startup_cost = plan->startup_cost;
  top.total_cost = plan->total_cost;
  top.plan_rows = plan->plan_rows;
  top.plan_width = plan->plan_width;
#if PG_VERSION_NUM >= 180000
  top.disabled_nodes = plan->disabled_nodes;
#endif
  // The copies keep the columns' names and origins, which the client is told.
  for (TargetEntry* const column : Each<TargetEntry*>(plan->targetlist)) {
    TargetEntry* const copy = flatCopyTargetEntry(column);
    copy->expr = &makeVarFromTargetEntry(OUTER_VAR, column)->xpr;
    top.targetlist = lappend(top.targetlist, copy);
  }
  return &top;
}

}  // namespace ballpark::postgres

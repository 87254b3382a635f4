#include "planner/choice_node.hpp"

#include "rollup/catalog/verdict.hpp"
#include "server/custom_scan.hpp"
#include "server/identity.hpp"
#include "server/select.hpp"
#include "server/writes_in_progress.hpp"

extern "C" {
#include <commands/explain.h>
#if PG_VERSION_NUM >= 180000
#include <commands/explain_format.h>
#endif
}

namespace ballpark::postgres {
namespace {

constexpr const char* node_name = "Roll-up";

struct ChoiceState {
  CustomScanState node;
  PlanState* chosen;
};

const CustomScan& plan_in(const CustomScanState* node) { return *node_as<CustomScan>(node->ss.ps.plan); }

// custom_private is a list of two lists, because Citus assumes that its first member is a Node.
List* relations_of(const CustomScan& plan) { return node_as<List>(linitial(plan.custom_private)); }
List* functions_of(const CustomScan& plan) { return node_as<List>(lsecond(plan.custom_private)); }

// A replaced roll-up keeps its view, and has another `stored`.
Oid view_of(const CustomScan& plan) { return linitial_oid(relations_of(plan)); }
Oid stored_of(const CustomScan& plan) { return lsecond_oid(relations_of(plan)); }

// If not, the scan of the source is chosen, and raises the usual permission error.
bool may_run_all(List* functions) {
  for (const Oid funcid : Each<Oid>(functions)) {
    if (!has_execute_priv(funcid)) return false;
  }
  return true;
}

bool can_use_rollup(const CustomScan& plan) {
  Rollup rollup{};
  return may_run_all(functions_of(plan)) && try_open_for_serving(view_of(plan), rollup) == nullptr &&
         rollup.find(parts::stored) == stored_of(plan) && obstacle_to_serving(rollup) == nullptr &&
         !OidIsValid(table_being_written(table_and_partitions(rollup.source, NoLock)));
}

// It chooses before the scan opens the source, as table_being_written() could mistake that for a write.
void begin_choice(CustomScanState* node, EState* estate, int flags) {
  List* const children = plan_in(node).custom_plans;
  const bool only_explains = (flags & EXEC_FLAG_EXPLAIN_ONLY) != 0;
  const void* const chosen =
      only_explains || can_use_rollup(plan_in(node)) ? linitial(children) : lsecond(children);
  for (Plan* const child : Each<Plan*>(children)) {
    if (child != chosen && !only_explains && estate->es_instrument == 0) continue;
    node->custom_ps = lappend(node->custom_ps, ExecInitNode(child, estate, flags));
    if (child == chosen)
      reinterpret_cast<ChoiceState*>(node)->chosen = node_as<PlanState>(llast(node->custom_ps));
  }
}

TupleTableSlot* next_chosen_row(ScanState* scan) {
  ChoiceState& state = *reinterpret_cast<ChoiceState*>(scan);
  TupleTableSlot* const slot = ExecProcNode(state.chosen);
  if (TupIsNull(slot)) return ExecClearTuple(scan->ss_ScanTupleSlot);
  slot_getallattrs(slot);
  return store_row(row_in(slot), scan->ss_ScanTupleSlot);
}

const CustomExecMethods execution_methods = [] {
  CustomExecMethods methods{};
  methods.CustomName = node_name;
  methods.BeginCustomScan = begin_choice;
  methods.ExecCustomScan = scan_with<next_chosen_row>;
  methods.EndCustomScan = [](CustomScanState* node) {
    for (PlanState* const child : Each<PlanState*>(node->custom_ps)) ExecEndNode(child);
  };
  methods.ReScanCustomScan = [](CustomScanState* node) {
    for (PlanState* const child : Each<PlanState*>(node->custom_ps)) {
      if (node->ss.ps.chgParam != nullptr) UpdateChangedParamSet(child, node->ss.ps.chgParam);
      if (child->chgParam == nullptr) ExecReScan(child);
    }
  };
  methods.ExplainCustomScan = [](CustomScanState* node, List* /*ancestors*/, ExplainState* es) {
    if (const char* const name = get_rel_name(view_of(plan_in(node))))
      ExplainPropertyText(node_name, name, es);
  };
  return methods;
}();

const CustomScanMethods plan_methods{node_name, new_scan_state<ChoiceState, execution_methods>};

Plan* plan_choice(PlannerInfo* /*root*/, RelOptInfo* /*grouped*/, CustomPath* path, List* tlist,
                  List* /*quals*/, List* children) {
  CustomScan* const plan = makeNode(CustomScan);
  plan->methods = &plan_methods;
  plan->scan.plan.targetlist = tlist;
  // The nodes above find the query's own aggregates here, whichever child has worked them out.
  plan->custom_scan_tlist = make_tlist_from_pathtarget(path->path.pathtarget);
  plan->custom_plans = children;
  plan->custom_private = path->custom_private;
  return &plan->scan.plan;
}

const CustomPathMethods path_methods{node_name, plan_choice, nullptr};

constexpr const char* is_locked = "one of its tables is locked";

}  // namespace

void install_choice_node() { RegisterCustomScanMethods(&plan_methods); }

Path* make_choice_path(const Rollup& rollup, Path* from_rollup, Path* from_source, List* functions) {
  CustomPath* const choice = makeNode(CustomPath);
  choice->path.pathtype = T_CustomScan;
  choice->path.parent = from_source->parent;
  choice->path.pathtarget = from_source->parent->reltarget;
  choice->path.rows = from_source->rows;
  choice->path.startup_cost = from_rollup->startup_cost;
  choice->path.total_cost = from_rollup->total_cost;
  choice->custom_paths = lappend(lappend(NIL, from_rollup), from_source);
  List* const relations = lappend_oid(lappend_oid(NIL, rollup.view), rollup.find(parts::stored));
  choice->custom_private = lappend(lappend(NIL, relations), functions);
  choice->methods = &path_methods;
  return &choice->path;
}

const char* try_open_for_serving(Oid view, Rollup& rollup) {
  if (!ConditionalLockRelationOid(view, AccessShareLock) || get_rel_name(view) == nullptr) return is_locked;
  const RollupName name = rollup_name_of(view, parts::view);
  for (const Part part : parts::relations) {
    const Oid relid = name.find(part);
    if (OidIsValid(relid) && !ConditionalLockRelationOid(relid, AccessShareLock)) return is_locked;
  }
  if (const char* const fault = try_open_rollup(name, rollup)) return fault;
  return rollup.traits.obstacle_to_planning;
}

const char* obstacle_to_serving(const Rollup& rollup) {
  if (!ActiveSnapshotSet()) return "there is no snapshot to judge it by";
  List* const tables = table_and_partitions(rollup.source, NoLock);
  for (const Oid relid : Each<Oid>(tables)) {
    if (!ConditionalLockRelationOid(relid, AccessShareLock)) return is_locked;
  }
  const Verdict verdict = judge_stored_groups(rollup, tables);
  if (verdict.ledger.has(Event::has_kept_groups) || verdict.has_missed_kept_groups)
    return "it has kept groups";
  if (verdict.state == RollupState::building) return "it is still building";
  if (verdict.state == RollupState::stale) return psprintf("it is stale: %s", verdict.problem);
  return verdict.must_count_source ? "its stored groups are not good for this snapshot" : nullptr;
}

}  // namespace ballpark::postgres

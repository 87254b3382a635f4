#include <cmath>

// After the C++ headers.
#include "planner/choice_node.hpp"

#include "planner/grouping.hpp"
#include "planner/time/split_cost.hpp"
#include "rollup/catalog/verdict.hpp"
#include "rollup/reading/read_count.hpp"
#include "server/custom_scan.hpp"
#include "server/identity.hpp"
#include "server/select.hpp"
#include "server/writes_in_progress.hpp"

extern "C" {
#include <commands/explain.h>
#if PG_VERSION_NUM >= 180000
#include <commands/explain_format.h>
#endif
#include <catalog/pg_constraint.h>
#include <catalog/pg_proc_d.h>
#include <optimizer/clauses.h>
}

namespace ballpark::postgres {
namespace {

constexpr const char* choice_name = "Roll-up";

// What custom_private holds. Each member is a list, because Citus assumes that the first is a Node.
struct ChoiceTerms {
  Oid view;
  // A replaced roll-up keeps its view, and has another `stored`.
  Oid stored;
  List* tables;
  List* functions;
  bool scan_reads_whole_source;
  // A recount runs the definition's functions, which the query need not name.
  bool is_parallel_unsafe;
  TimeTerms time;
  Cost most_for_split_groups;

  List* to_list() const {
    List* const flags =
        lappend_int(lappend_int(NIL, scan_reads_whole_source ? 1 : 0), is_parallel_unsafe ? 1 : 0);
    List* members = NIL;
    for (List* const member :
         {lappend_oid(lappend_oid(NIL, view), stored), tables, functions, flags, time.columns_to_list(),
          time.parameters, lappend(NIL, make_float8_const(most_for_split_groups))}) {
      members = lappend(members, member);
    }
    return members;
  }
  static ChoiceTerms from(List* members) {
    const auto member = [&](int index) { return static_cast<List*>(list_nth(members, index)); };
    return {linitial_oid(member(0)),
            lsecond_oid(member(0)),
            member(1),
            member(2),
            linitial_int(member(3)) != 0,
            lsecond_int(member(3)) != 0,
            TimeTerms::from(member(4), member(5)),
            DatumGetFloat8(node_as<Const>(linitial(member(6)))->constvalue)};
  }
};

struct ChoiceState {
  CustomScanState node;
  PlanState* chosen;
  // Open while the roll-up is chosen, so that it cannot be dropped under a cursor.
  Relation stored;
};

ChoiceState& choice_in(CustomScanState* node) { return *reinterpret_cast<ChoiceState*>(node); }

bool may_run_all(List* functions) {
  for (const Oid funcid : Each<Oid>(functions)) {
    if (!has_execute_priv(funcid)) return false;
  }
  return true;
}

// count(x) may have been planned as a count of rows, but the snapshot may see NULLs from before x was NOT
// NULL.
bool has_not_null_newer_than(Snapshot snapshot, Oid relid) {
  bool is_newer = false;
  const auto note = [&](HeapTuple row) {
    const TransactionId writer = HeapTupleHeaderGetXmin(row->t_data);
    is_newer |= TransactionIdIsCurrentTransactionId(writer) || XidInMVCCSnapshot(writer, snapshot);
  };
  for_each_catalog_tuple({AttributeRelationId, AttributeRelidNumIndexId, Anum_pg_attribute_attrelid, relid},
                         [&](HeapTuple row, TupleDesc /*tupdesc*/) {
                           const auto& column = form_of<FormData_pg_attribute>(row);
                           if (column.attnum > 0 && column.attnotnull) note(row);
                         });
#if PG_VERSION_NUM >= 180000
  // It can be validated later.
  for_each_catalog_tuple(
      {ConstraintRelationId, ConstraintRelidTypidNameIndexId, Anum_pg_constraint_conrelid, relid},
      [&](HeapTuple row, TupleDesc /*tupdesc*/) {
        if (form_of<FormData_pg_constraint>(row).contype == CONSTRAINT_NOTNULL) note(row);
      });
#endif
  return is_newer;
}

// The parameters, the clock and the zone may not be those that the plan was made for.
bool suits_time_columns(const ChoiceTerms& terms, EState* estate) {
  if (terms.time.columns == NIL) return true;
  const std::optional<List*> columns = try_binding(terms.time, [&](int index) -> Node* {
    Node* const parameter = node_as(list_nth(terms.time.parameters, index));
    if (may_hold_a_subquery(parameter)) return nullptr;
    EState* const own = CreateExecutorState();
    own->es_param_list_info = estate->es_param_list_info;
    NullableDatum value{};
    value.value =
        ExecEvalExprSwitchContext(ExecInitExprWithParams(node_as<Expr>(parameter), own->es_param_list_info),
                                  GetPerTupleExprContext(own), &value.isnull);
    Node* const constant = make_const_like(parameter, value);
    FreeExecutorState(own);
    return constant;
  });
  return columns && (std::isinf(terms.most_for_split_groups) ||
                     estimate_splits(*columns).cost <= terms.most_for_split_groups);
}

bool can_use_rollup(const ChoiceTerms& terms, const EState& estate, Rollup& rollup) {
  if (IsolationIsSerializable() && !terms.scan_reads_whole_source) return false;
  if (terms.is_parallel_unsafe && (IsInParallelMode() || estate.es_plannedstmt->parallelModeNeeded))
    return false;
  if (IsolationUsesXactSnapshot() && has_not_null_newer_than(estate.es_snapshot, linitial_oid(terms.tables)))
    return false;
  return try_open_for_serving(terms.view, rollup) == nullptr && rollup.find(parts::stored) == terms.stored &&
         obstacle_to_serving(rollup, terms.tables) == nullptr &&
         !OidIsValid(table_being_written(terms.tables));
}

void begin_choice(CustomScanState* node, EState* estate, int flags) {
  const CustomScan& plan = *node_as<CustomScan>(node->ss.ps.plan);
  const ChoiceTerms terms = ChoiceTerms::from(plan.custom_private);
  const bool only_explains = (flags & EXEC_FLAG_EXPLAIN_ONLY) != 0;
  const bool may_run = may_run_all(terms.functions);
  Rollup rollup{};
  const bool uses_rollup = may_run && !only_explains && can_use_rollup(terms, *estate, rollup) &&
                           suits_time_columns(terms, estate);
  if (uses_rollup) count_read(rollup);
  // The scan is set up even if it is not to run. That checks the rights to its functions and marks its tables
  // as in use, and with this flag it opens no index and makes no hash table.
  const auto start = [&](void* child, bool is_chosen) {
    PlanState* const started =
        ExecInitNode(node_as<Plan>(child), estate, is_chosen ? flags : flags | EXEC_FLAG_EXPLAIN_ONLY);
    node->custom_ps = lappend(node->custom_ps, started);
    if (is_chosen) choice_in(node).chosen = started;
  };
  if (uses_rollup || (may_run && (only_explains || estate->es_instrument != 0)))
    start(linitial(plan.custom_plans), uses_rollup);
  start(lsecond(plan.custom_plans), !uses_rollup);
  if (uses_rollup) choice_in(node).stored = table_open(terms.stored, NoLock);
}

// Column by column. The node's projection would take two equal outputs for one, even volatile ones.
TupleTableSlot* next_chosen_row(CustomScanState* node) {
  TupleTableSlot* const slot = ExecProcNode(choice_in(node).chosen);
  if (TupIsNull(slot)) return nullptr;
  slot_getallattrs(slot);
  return store_row(row_in(slot), node->ss.ps.ps_ResultTupleSlot);
}

const CustomExecMethods choice_execution = [] {
  CustomExecMethods methods{};
  methods.CustomName = choice_name;
  methods.BeginCustomScan = begin_choice;
  methods.ExecCustomScan = next_chosen_row;
  methods.EndCustomScan = [](CustomScanState* node) {
    for (PlanState* const child : Each<PlanState*>(node->custom_ps)) ExecEndNode(child);
    if (choice_in(node).stored != nullptr) table_close(choice_in(node).stored, NoLock);
  };
  methods.ReScanCustomScan = [](CustomScanState* node) {
    PlanState* const chosen = choice_in(node).chosen;
    if (node->ss.ps.chgParam != nullptr) UpdateChangedParamSet(chosen, node->ss.ps.chgParam);
    if (chosen->chgParam == nullptr) ExecReScan(chosen);
  };
  methods.ExplainCustomScan = [](CustomScanState* node, List* /*ancestors*/, ExplainState* es) {
    const Oid view = ChoiceTerms::from(node_as<CustomScan>(node->ss.ps.plan)->custom_private).view;
    if (const char* const name = get_rel_name(view)) ExplainPropertyText(choice_name, name, es);
  };
  return methods;
}();

const CustomScanMethods choice_planning{choice_name, new_scan_state<ChoiceState, choice_execution>};

Plan* plan_choice(PlannerInfo* root, RelOptInfo* /*grouped*/, CustomPath* path, List* tlist, List* /*quals*/,
                  List* children) {
  CustomScan* const plan = makeNode(CustomScan);
  plan->methods = &choice_planning;
  plan->scan.plan.targetlist = tlist;
  // The nodes above find the query's own aggregates here, whichever child has worked them out.
  plan->custom_scan_tlist = make_tlist_from_pathtarget(path->path.pathtarget);
  plan->custom_plans = children;
  plan->custom_private = node_as<List>(linitial(path->custom_private));
  plan->custom_exprs = static_cast<List*>(lsecond(path->custom_private));
  // A Gather in the scan has asked for parallel mode. Without that it runs with no workers.
  if (ChoiceTerms::from(plan->custom_private).is_parallel_unsafe) root->glob->parallelModeNeeded = false;
  return &plan->scan.plan;
}

const CustomPathMethods choice_paths{choice_name, plan_choice, nullptr};

constexpr const char* is_locked = "one of its tables is locked; try again when that transaction has ended";

}  // namespace

void register_choice_node() { RegisterCustomScanMethods(&choice_planning); }

Path* make_choice_path(const Choice& choice) {
  CustomPath* const path = makeNode(CustomPath);
  path->path.pathtype = T_CustomScan;
  path->path.parent = choice.from_source->parent;
  path->path.pathtarget = choice.from_source->pathtarget;
  path->path.rows = std::min(choice.from_rollup->rows, choice.from_source->rows);
  path->path.startup_cost = choice.from_rollup->startup_cost;
  path->path.total_cost = choice.from_rollup->total_cost;
#if PG_VERSION_NUM >= 180000
  path->path.disabled_nodes = choice.from_rollup->disabled_nodes;
#endif
  path->custom_paths = lappend(lappend(NIL, choice.from_rollup), choice.from_source);
  const ChoiceTerms terms{choice.rollup.view,
                          choice.rollup.find(parts::stored),
                          choice.tables,
                          choice.functions,
                          choice.scan_reads_whole_source,
                          max_parallel_hazard(choice.rollup.query) == PROPARALLEL_UNSAFE,
                          choice.time,
                          choice.most_for_split_groups};
  path->custom_private = lappend(lappend(NIL, terms.to_list()), choice.chosen_subplans);
  path->methods = &choice_paths;
  return &path->path;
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

const char* obstacle_to_serving(const Rollup& rollup, List* tables) {
  if (!ActiveSnapshotSet()) return "there is no snapshot to judge it by";
  accept_catalog_changes();
  const Verdict verdict = judge_stored_groups(rollup, tables);
  if (verdict.ledger.has(Event::has_kept_groups) || verdict.has_missed_kept_groups)
    return "it has kept groups, whose rows the table may lack; read it by name, or call rollup_forget";
  if (verdict.state == RollupState::building) return "it is still building; wait, or call rollup_refresh";
  if (verdict.state == RollupState::stale) return psprintf("it is stale: %s", verdict.problem);
  return verdict.must_count_source
             ? "its stored groups are not good for this snapshot; try in a new transaction"
             : nullptr;
}

}  // namespace ballpark::postgres

// ballpark_rollup_groups, which a roll-up's view calls, and the planner hook that completes the call.

#include "rollup/reading/read_count.hpp"
#include "rollup/reading/request.hpp"
#include "rollup/reading/view.hpp"
#include "server/identity.hpp"
#include "server/select.hpp"

extern "C" {
#include <catalog/pg_collation_d.h>
#include <optimizer/cost.h>
#include <optimizer/paths.h>
}

namespace ballpark::postgres {
namespace {

set_rel_pathlist_hook_type next_pathlist_hook = nullptr;

// Null unless the entry is a call of ballpark_rollup_groups that has not been planned yet.
FuncExpr* groups_call_in(const RangeTblEntry& rte) {
  if (rte.rtekind != RTE_FUNCTION || list_length(rte.functions) != 1 || rte.funcordinality) return nullptr;
  Node* const function = node_as<RangeTblFunction>(linitial(rte.functions))->funcexpr;
  if (!IsA(function, FuncExpr)) return nullptr;
  FuncExpr* const call = node_as<FuncExpr>(function);
  const bool is_ours = list_length(call->args) == stored_id_argument &&
                       get_func_name(call->funcid) == std::string_view("ballpark_rollup_groups") &&
                       call->funcid == find_groups_function();
  return is_ours ? call : nullptr;
}

// The table whose whole rows the subquery reads, which the executor will check the rights on; or InvalidOid.
Oid table_read_by(PlannerInfo* root, Node* argument) {
  if (!IsA(argument, Param) || node_as<Param>(argument)->paramkind != PARAM_EXEC) return InvalidOid;
  for (const SubPlan* const subplan : Each<SubPlan*>(root->init_plans)) {
    if (!list_member_int(subplan->setParam, node_as<Param>(argument)->paramid)) continue;
    const Query& query = *node_as<PlannerInfo>(list_nth(root->glob->subroots, subplan->plan_id - 1))->parse;
    const bool reads_whole_rows = contain_node(node_as(query.targetList), [](Node* node) {
      return IsA(node, Var) && node_as<Var>(node)->varattno == 0;
    });
    if (list_length(query.rtable) != 1 || !reads_whole_rows) break;
    const RangeTblEntry& rte = *rt_fetch(1, query.rtable);
    if (rte.rtekind == RTE_RELATION && rte.securityQuals == NIL) return rte.relid;
  }
  return InvalidOid;
}

void estimate_groups(PlannerInfo* root, RelOptInfo* rel, Oid stored) {
  rel->tuples = estimated_rows_of(stored);
  set_baserel_size_estimates(root, rel);
  for (Path* const path : Each<Path*>(rel->pathlist)) cost_functionscan(path, root, rel, path->param_info);
}

// They say what the reader wants, and also entitle whoever runs the plan to read the groups.
void add_planned_arguments(FuncExpr* call, Oid stored, const GroupRequest& request) {
  const char* const description = nodeToString(request.description);
  call->args = lappend(call->args, make_oid_const(stored));
  call->args = lappend(call->args, makeConst(TEXTOID, -1, C_COLLATION_OID, -1,
                                             CStringGetTextDatum(description), false, false));
  call->args = list_concat(call->args, request.parameters);
}

void complete_groups_call(PlannerInfo* root, RelOptInfo* rel, FuncExpr* call) {
  const Oid stored = table_read_by(root, node_as(list_nth(call->args, stored_argument)));
  if (!OidIsValid(stored) || !IsA(list_nth(call->args, key_count_argument), Const)) return;
  const Const* const given_key_count = node_as<Const>(list_nth(call->args, key_count_argument));
  const int key_count = std::clamp(DatumGetInt32(given_key_count->constvalue), 0, int{rel->max_attr});

  add_planned_arguments(call, stored, request_of(*rel, key_count));
  estimate_groups(root, rel, stored);

  // Now, and not only when it runs: a statement takes its snapshot after planning.
  const Oid source = find_source(rollup_name_of(stored, parts::stored));
  if (OidIsValid(source)) table_and_partitions(source, AccessShareLock);
}

void plan_view(PlannerInfo* root, RelOptInfo* rel, Index rtindex, RangeTblEntry* rte) {
  if (FuncExpr* const call = IS_DUMMY_REL(rel) ? nullptr : groups_call_in(*rte)) {
    complete_groups_call(root, rel, call);
  }
  if (next_pathlist_hook != nullptr) next_pathlist_hook(root, rel, rtindex, rte);
}

}  // namespace

void install_groups_function_hook() { next_pathlist_hook = std::exchange(set_rel_pathlist_hook, plan_view); }

// The planner calls it early, and so loads the library in time for the hook in a session's first query.
BALLPARK_FUNCTION(ballpark_planner_support) {
  (void)fcinfo;
  PG_RETURN_POINTER(nullptr);
}

void refuse_as_not_from_view(FunctionCallInfo fcinfo) {
  ereport(ERROR, (errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
                  errmsg("%s serves only the roll-up's view", get_func_name(fcinfo->flinfo->fn_oid))));
  pg_unreachable();
}

Rollup rollup_with_stored(FunctionCallInfo fcinfo, Oid stored) {
  const RollupName name = rollup_name_of(stored, parts::stored);
  if (name.find(parts::stored) != stored) refuse_as_not_from_view(fcinfo);
  return open_rollup(name);
}

// Anyone can call it, and it reads with the owner's rights. Only the hook can add the arguments that it
// needs.
BALLPARK_FUNCTION(ballpark_rollup_groups) {
  if (PG_NARGS() < first_parameter_argument) refuse_as_not_from_view(fcinfo);
  const Rollup rollup = rollup_with_stored(fcinfo, PG_GETARG_OID(stored_id_argument));
  // A join may call it for each of its rows.
  if (std::exchange(fcinfo->flinfo->fn_extra, fcinfo->flinfo) == nullptr) count_read(rollup);
  run_as(rollup.owner, [&] {
    const RowLayout layout(read_definition(rollup));
    if (PG_GETARG_INT32(key_count_argument) != layout.definition().key_count())
      refuse_as_not_from_view(fcinfo);
    // The last is the column of unknown partials, whose type the leaves have too.
    ResultRows result(fcinfo, layout.types(layout.leaves_column() + 1));

    List* const request = node_as<List>(stringToNode(TextDatumGetCString(PG_GETARG_DATUM(request_argument))));
    read_requested_groups(rollup, layout, request,
                          {fcinfo->args + first_parameter_argument, fcinfo->args + PG_NARGS()}, [&](Row row) {
                            row.values[layout.leaves_column()] = row.values[layout.unknown_column()];
                            row.nulls[layout.leaves_column()] = row.nulls[layout.unknown_column()];
                            result.add(row);
                          });
  });
  return 0;
}

}  // namespace ballpark::postgres

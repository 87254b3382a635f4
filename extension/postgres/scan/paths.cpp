#include "scan/paths.hpp"

#include "scan/costs.hpp"
#include "scan/group_estimate.hpp"
#include "scan/large_states.hpp"
#include "scan/page_aggregate.hpp"
#include "scan/page_scan.hpp"
#include "scan/sketch_loops.hpp"
#include "server/select.hpp"

extern "C" {
#include <optimizer/cost.h>
#include <optimizer/pathnode.h>
#include <optimizer/paths.h>
#include <optimizer/planner.h>
#include <optimizer/prep.h>
#include <utils/fmgroids.h>
#include <utils/guc.h>
#include <utils/plancache.h>
#include <utils/selfuncs.h>
}

namespace ballpark::postgres {
namespace {

// On a cheaper input, such as a table of a few hundred rows, the planning takes longer than the page scan
// saves.
constexpr double least_input_cost_in_tuples = 1000;

bool uses_page_scan = true;
create_upper_paths_hook_type hook_before_page_scan = nullptr;

List* group_clause_of(const PlannerInfo& root) {
#if PG_VERSION_NUM >= 160000
  return root.processed_groupClause;
#else
  return root.parse->groupClause;
#endif
}

// As make_partial_grouping_target(), which the planner keeps to itself.
PathTarget* partial_target_of(PlannerInfo* root, const PathTarget& grouped, Node* having) {
  PathTarget* const target = create_empty_pathtarget();
  List* others = having == nullptr ? NIL : lappend(NIL, having);
  for (int i = 0; i < list_length(grouped.exprs); ++i) {
    const Index reference = grouped.sortgrouprefs == nullptr ? 0 : grouped.sortgrouprefs[i];
    Expr* const expression = node_as<Expr>(list_nth(grouped.exprs, i));
    if (reference != 0 && get_sortgroupref_clause_noerr(reference, group_clause_of(*root)) != nullptr) {
      add_column_to_pathtarget(target, expression, reference);
    } else {
      others = lappend(others, expression);
    }
  }
  const int flags = PVC_INCLUDE_AGGREGATES | PVC_RECURSE_WINDOWFUNCS | PVC_INCLUDE_PLACEHOLDERS;
  for (Expr* needed : Each<Expr*>(pull_var_clause(node_as(others), flags))) {
    // Only an Agg node can work it out, and the final one does so from the keys.
    if (IsA(needed, GroupingFunc)) continue;
    if (IsA(needed, Aggref)) {
      needed = copy_of(needed);
      mark_partial_aggref(node_as<Aggref>(needed), AGGSPLIT_INITIAL_SERIAL);
    }
    add_new_column_to_pathtarget(target, needed);
  }
  return target;
}

// From 16 the server can split these, but handing on their states copies every row. array_agg does that with
// the type's send function, which a type may lack, and which fails on text that the client's encoding lacks.
bool keeps_every_row(Oid aggregate) {
  return aggregate == F_ARRAY_AGG_ANYNONARRAY || aggregate == F_ARRAY_AGG_ANYARRAY ||
         aggregate == F_STRING_AGG_TEXT_TEXT || aggregate == F_STRING_AGG_BYTEA_BYTEA;
}

// How many of the query's aggregates are ours. Nothing if one is another extension's, or keeps every row.
std::optional<int> count_own_aggregates(const PathTarget& target) {
  int count = 0;
  for (Expr* const output : Each<Expr*>(target.exprs)) {
    if (!IsA(output, Aggref)) continue;
    const Oid aggregate = node_as<Aggref>(output)->aggfnoid;
    if (aggregate < FirstGenbkiObjectId && !keeps_every_row(aggregate)) continue;
    if (!own_aggregate(aggregate)) return {};
    ++count;
  }
  return count;
}

// The parts of a group would start from the same seed, and if their values are alike so are their errors.
bool has_seeded_counter(const PathTarget& target) {
  for (Expr* const output : Each<Expr*>(target.exprs)) {
    if (IsA(output, Aggref) && has_seed(*node_as<Aggref>(output))) return true;
  }
  return false;
}

bool is_own_select(PlannerInfo* root, const RelOptInfo& input) {
  return input.reloptkind == RELOPT_BASEREL && is_rte_of_select(*planner_rt_fetch(input.relid, root));
}

// An index may have beaten the Seq Scan, and so put it off the list, by less than the page scan saves.
Path* serial_input_of(PlannerInfo* root, RelOptInfo* input) {
  // A key that returns a set needs a ProjectSet above the scan.
  if (expression_returns_set(node_as(input->reltarget->exprs))) return input->cheapest_total_path;
  const RangeTblEntry& rte = *planner_rt_fetch(input->relid, root);
  const bool is_one_table = rte.rtekind == RTE_RELATION && !rte.inh && rte.tablesample == nullptr &&
                            input->fdwroutine == nullptr && !IS_DUMMY_REL(input) &&
                            bms_is_empty(input->lateral_relids);
  return is_one_table ? create_seqscan_path(root, input, nullptr, 0) : input->cheapest_total_path;
}

void add_final_paths(const PartialGrouping& grouping, Path* partial, const GroupPathExtraData& extra,
                     double groups) {
  PlannerInfo* const root = grouping.root;
  RelOptInfo* const rel = grouping.grouped_rel;
  AggClauseCosts costs{};
  get_agg_clause_costs(root, AGGSPLIT_FINAL_DESERIAL, &costs);
  const auto add = [&](Path* input, AggStrategy strategy) {
    add_path(rel, &create_agg_path(root, rel, input, rel->reltarget, strategy, AGGSPLIT_FINAL_DESERIAL,
                                   group_clause_of(*root), node_as<List>(extra.havingQual), &costs, groups)
                       ->path);
  };
  if (root->parse->groupClause == NIL) return add(partial, AGG_PLAIN);
  if ((extra.flags & GROUPING_CAN_USE_HASH) != 0 && group_clause_of(*root) != NIL) add(partial, AGG_HASHED);
  if ((extra.flags & GROUPING_CAN_USE_SORT) == 0) return;
  add(root->group_pathkeys == NIL ? partial
                                  : &create_sort_path(root, rel, partial, root->group_pathkeys, -1)->path,
      AGG_SORTED);
}

// The server's own paths are charged for the groups that it expects. Where we expect far fewer, that alone
// would let a page scan beat a cheaper index.
void add_hash_aggregate_path(const PartialGrouping& grouping, Path* input, const GroupPathExtraData& extra,
                             double groups) {
  PlannerInfo* const root = grouping.root;
  RelOptInfo* const rel = grouping.grouped_rel;
  if ((extra.flags & GROUPING_CAN_USE_HASH) == 0 ||
      groups >= estimate_num_groups(root, grouping.group_expressions, input->rows, nullptr, nullptr))
    return;
  AggClauseCosts costs{};
  get_agg_clause_costs(root, AGGSPLIT_SIMPLE, &costs);
  add_path(rel, &create_agg_path(root, rel, input, rel->reltarget, AGG_HASHED, AGGSPLIT_SIMPLE,
                                 group_clause_of(*root), node_as<List>(extra.havingQual), &costs, groups)
                     ->path);
}

void add_page_aggregate_paths(PlannerInfo* root, RelOptInfo* input, RelOptInfo* grouped,
                              const GroupPathExtraData& extra) {
  // Users turn that off to keep one group in memory at a time.
  if (!enable_hashagg && group_clause_of(*root) != NIL) return;
  PartialGrouping grouping{root, grouped, partial_target_of(root, *grouped->reltarget, extra.havingQual),
                           NIL,  {},      0};
  const std::optional<int> own_count = count_own_aggregates(*grouping.target);
  if (!own_count || (*own_count == 0 && !is_own_select(root, *input))) return;
  if (may_call_volatile_function(root, node_as(grouping.target->exprs))) return;
  if (group_clause_of(*root) != NIL && has_seeded_counter(*grouping.target)) return;
  grouping.sketch_count = *own_count;
  set_pathtarget_cost_width(root, grouping.target);
  grouping.group_expressions = get_sortgrouplist_exprs(group_clause_of(*root), extra.targetList);
  get_agg_clause_costs(root, AGGSPLIT_INITIAL_SERIAL, &grouping.transition_costs);
  const double groups = estimate_groups(root, grouping.group_expressions, input->cheapest_total_path->rows);
  if (holds_too_many_values(grouping, groups, input->cheapest_total_path->rows)) return;

  if (Path* const partial = page_aggregate_path(grouping, serial_input_of(root, input))) {
    add_final_paths(grouping, partial, extra, groups);
    add_hash_aggregate_path(grouping, input->cheapest_total_path, extra, groups);
  }

  if (!grouped->consider_parallel || input->partial_pathlist == NIL) return;
  Path* const partial = page_aggregate_path(grouping, node_as<Path>(linitial(input->partial_pathlist)));
  if (partial == nullptr) return;
  double rows = partial->rows * partial->parallel_workers;
  add_final_paths(grouping,
                  &create_gather_path(root, grouped, partial, grouping.target, nullptr, &rows)->path, extra,
                  groups);
}

void offer_page_aggregate(PlannerInfo* root, UpperRelationKind stage, RelOptInfo* input, RelOptInfo* output,
                          void* extra) {
  if (hook_before_page_scan != nullptr) hook_before_page_scan(root, stage, input, output, extra);
  if (stage != UPPERREL_GROUP_AGG || !uses_page_scan || !root->parse->hasAggs || !IS_SIMPLE_REL(input))
    return;
  const auto& grouping = *static_cast<const GroupPathExtraData*>(extra);
  if ((grouping.flags & GROUPING_CAN_PARTIAL_AGG) != 0 &&
      input->cheapest_total_path->total_cost >= least_input_cost_in_tuples * cpu_tuple_cost) {
    add_page_aggregate_paths(root, input, output, grouping);
  }
}

}  // namespace

void install_page_aggregate_paths() {
  const auto forget_plans = [](bool value, void* /*extra*/) {
    if (value != uses_page_scan) ResetPlanCache();
  };
  DefineCustomBoolVariable("ballpark.use_page_scan",
                           "Lets ballpark's aggregates read a table a page at a time.", nullptr,
                           &uses_page_scan, true, PGC_USERSET, GUC_EXPLAIN, nullptr, forget_plans, nullptr);
  register_page_scan();
  register_page_aggregate();
  hook_before_page_scan = std::exchange(create_upper_paths_hook, offer_page_aggregate);
}

}  // namespace ballpark::postgres

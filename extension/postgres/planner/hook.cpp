#include "planner/hook.hpp"

#include "planner/choice_node.hpp"
#include "planner/matching.hpp"
#include "rollup/catalog/trigger_lookup.hpp"
#include "server/select.hpp"

extern "C" {
#include <optimizer/pathnode.h>
#include <optimizer/planner.h>
#include <utils/guc.h>
#include <utils/plancache.h>
}

namespace ballpark::postgres {
namespace {

bool uses_rollups = true;
create_upper_paths_hook_type next_upper_paths_hook = nullptr;
const Callback<void(Oid, const char*)>* watcher = nullptr;

// Null if the query's shape is no obstacle.
const char* obstacle_in_query(const Grouping& grouping, const RangeTblEntry& rte) {
  if (!uses_rollups) return "ballpark.use_rollups is off";
  if (grouping.root->parse->groupingSets != NIL) return "the query has GROUPING SETS, ROLLUP or CUBE";
  if (rte.tablesample != nullptr) return "the query has TABLESAMPLE";
  if (IS_DUMMY_REL(grouping.source) || (!rte.inh && rte.relkind == RELKIND_PARTITIONED_TABLE)) {
    return "the query reads no rows";
  }
  // With a MinMaxAggPath, setrefs.c would replace the Aggrefs of our path too with the Params of its
  // InitPlans.
  for (Path* const path : Each<Path*>(grouping.grouped->pathlist)) {
    if (IsA(path, MinMaxAggPath)) return "an index gives the query's minima and maxima";
  }
  return nullptr;
}

List* functions_of_scan(const Grouping& grouping) {
  List* const outputs = list_concat_copy(grouping.root->processed_tlist, grouping.having);
  return pull_funcids(node_as(list_concat(outputs, grouping.quals())));
}

// Replaces the grouped rel's paths with one that chooses between the roll-up and the cheapest of them.
void offer_rollup(const Grouping& grouping, const Match& match, ReadEstimate read) {
  RelOptInfo* const grouped = grouping.grouped;
  set_cheapest(grouped);
  Path* const from_source = grouped->cheapest_total_path;
  if (read.cost >= from_source->total_cost) return;
  Path* const from_rollup = make_rollup_path(grouping, match, read, from_source->rows);
  if (from_rollup == nullptr || from_rollup->total_cost >= from_source->total_cost) return;
  grouped->pathlist =
      lappend(NIL, make_choice_path(match.rollup, from_rollup, from_source, functions_of_scan(grouping)));
  grouped->partial_pathlist = NIL;
  grouped->consider_parallel = false;
  // So that a change to the roll-up invalidates a cached plan.
  grouping.root->glob->relationOids = lappend_oid(grouping.root->glob->relationOids, match.rollup.view);
}

void find_rollup(const Grouping& grouping, const RangeTblEntry& rte) {
  const Match* best = nullptr;
  ReadEstimate best_read{};
  for (const Oid view : Each<Oid>(rollup_views_on(rte.relid))) {
    Rollup rollup{};
    const char* const obstacle = obstacle_in_query(grouping, rte);
    const char* reason = obstacle != nullptr ? obstacle : try_open_for_serving(view, rollup);
    if (reason == nullptr && rollup.source != rte.relid) reason = "the query reads only a part of its source";
    const Match* const match =
        reason == nullptr ? new_object<Match>(match_rollup(grouping, rollup)) : nullptr;
    if (match != nullptr) reason = match->reason != nullptr ? match->reason : obstacle_to_serving(rollup);
    if (watcher != nullptr) (*watcher)(view, reason);
    // A lock or an old snapshot is temporary, so a cached plan is made again in a later transaction.
    const bool may_serve_later =
        match != nullptr ? match->reason == nullptr : obstacle == nullptr && rollup.query == nullptr;
    if (reason != nullptr && may_serve_later) grouping.root->glob->transientPlan = true;
    if (match == nullptr || reason != nullptr) continue;
    const ReadEstimate read = estimate_read(grouping, *match);
    if (best == nullptr || read.cost < best_read.cost) std::tie(best, best_read) = std::pair(match, read);
  }
  if (best != nullptr) offer_rollup(grouping, *best, best_read);
}

void add_upper_paths(PlannerInfo* root, UpperRelationKind stage, RelOptInfo* input, RelOptInfo* output,
                     void* extra) {
  if (next_upper_paths_hook != nullptr) next_upper_paths_hook(root, stage, input, output, extra);
  if (stage != UPPERREL_GROUP_AGG || input->reloptkind != RELOPT_BASEREL || input->rtekind != RTE_RELATION)
    return;
  const RangeTblEntry& rte = *planner_rt_fetch(input->relid, root);
  // A recount must read the source.
  if (is_rte_of_select(rte) || output->pathlist == NIL) return;
  const Grouping grouping{.root = root,
                          .source = input,
                          .grouped = output,
                          .having = node_as<List>(static_cast<GroupPathExtraData*>(extra)->havingQual)};
  find_rollup(grouping, rte);
}

}  // namespace

void install_grouping_hook() {
  const auto forget_plans = [](bool value, void* /*extra*/) {
    if (value != uses_rollups) ResetPlanCache();
  };
  DefineCustomBoolVariable("ballpark.use_rollups",
                           "Answers a query from a roll-up of its table when that is cheaper.", nullptr,
                           &uses_rollups, true, PGC_USERSET, GUC_EXPLAIN, nullptr, forget_plans, nullptr);
  install_choice_node();
  next_upper_paths_hook = std::exchange(create_upper_paths_hook, add_upper_paths);
}

void plan_and_report(Callback<void()> plan, Callback<void(Oid, const char*)> report) {
  const auto* const outer_watcher = std::exchange(watcher, &report);
  PG_TRY();
  { plan(); }
  PG_FINALLY();
  { watcher = outer_watcher; }
  PG_END_TRY();
}

}  // namespace ballpark::postgres

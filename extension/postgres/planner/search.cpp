#include "planner/search.hpp"

#include "planner/choice_node.hpp"
#include "planner/read_cost.hpp"
#include "planner/rewriting.hpp"
#include "rollup/catalog/trigger_lookup.hpp"
#include "server/identity.hpp"

extern "C" {
#include <optimizer/cost.h>
#include <optimizer/pathnode.h>
}

namespace ballpark::postgres {
namespace {

// A roll-up that can serve, and the plan of the query around its stand-in.
struct Candidate {
  Rollup rollup;
  RelOptInfo* source;
  List* tables;
  PlannerInfo* subroot;
  Path* path;
  List* functions;
};

// The planner has locked these, and no other partition.
List* planned_tables_of(PlannerInfo* root, const RelOptInfo& source) {
  List* tables = lappend_oid(NIL, planner_rt_fetch(source.relid, root)->relid);
  for (const AppendRelInfo* const link : Each<AppendRelInfo*>(root->append_rel_list)) {
    const RelOptInfo* const child = root->simple_rel_array[link->child_relid];
    const Oid relid = planner_rt_fetch(link->child_relid, root)->relid;
    if (child != nullptr && bms_is_member(static_cast<int>(source.relid), child->top_parent_relids) &&
        relid != linitial_oid(tables)) {
      tables = lappend_oid(tables, relid);
    }
  }
  return tables;
}

bool scan_reads_whole_table(const Grouping& grouping, const RelOptInfo& source) {
  const bool is_alone = bms_membership(grouping.root->all_baserels) == BMS_SINGLETON;
  if (!planner_rt_fetch(source.relid, grouping.root)->inh && source.indexlist == NIL) return true;
  return is_alone && (source.baserestrictinfo == NIL || source.cheapest_total_path->pathtype == T_SeqScan);
}

const char* obstacle_in_table(RelOptInfo* source, const RangeTblEntry& rte) {
  if (rte.tablesample != nullptr)
    return "the query has TABLESAMPLE; leave it out, as a roll-up reads less still";
  return IS_DUMMY_REL(source) ? "the query reads no rows of its source" : nullptr;
}

class RollupSearch {
 public:
  RollupSearch(const Grouping& grouping, const Search& search)
      : grouping_(grouping), search_(search), root_(grouping.root) {}

  void run() {
    for (int rtindex = -1; (rtindex = bms_next_member(root_->all_baserels, rtindex)) >= 0;) {
      RelOptInfo* const source = root_->simple_rel_array[rtindex];
      if (source == nullptr || source->rtekind != RTE_RELATION) continue;
      for (const Oid view :
           Each<Oid>(rollup_views_on(planner_rt_fetch(static_cast<Index>(rtindex), root_)->relid)))
        consider(source, view);
    }
    if (candidates_ == NIL) return;
    const Candidate* best = nullptr;
    for (const Candidate* const candidate : Each<Candidate*>(candidates_)) {
      if (best == nullptr || candidate->path->total_cost < best->path->total_cost) best = candidate;
    }
    set_cheapest(grouping_.rel);
    Path* const scan = grouping_.rel->cheapest_total_path;
    const bool is_chosen = search_.ignores_costs || best->path->total_cost < scan->total_cost;
    if (search_.report != nullptr) report_candidates(is_chosen ? best : nullptr, *scan);
    if (is_chosen) {
      offer(*best, scan);
    } else if (is_any_behind_) {
      plan_again_later();
    }
  }

 private:
  // For what a later transaction may find otherwise.
  void plan_again_later() { root_->glob->transientPlan = true; }

  void report(Oid view, const Obstacle& obstacle, const KeyMatching* keys = nullptr) const {
    if (search_.report != nullptr) (*search_.report)({view, false, describe(obstacle, keys)});
  }

  void report_candidates(const Candidate* chosen, const Path& scan) const {
    const char* const other = chosen == nullptr ? "the plan with no roll-up" : chosen->rollup.name;
    const Cost others_cost = chosen == nullptr ? scan.total_cost : chosen->path->total_cost;
    for (const Candidate* const candidate : Each<Candidate*>(candidates_)) {
      (*search_.report)({candidate->rollup.view, true,
                         candidate == chosen
                             ? nullptr
                             : psprintf("it is passed over, as it costs %.0f and %s costs %.0f",
                                        candidate->path->total_cost, other, others_cost)});
    }
  }

  void consider(RelOptInfo* source, Oid view) {
    const RangeTblEntry& rte = *planner_rt_fetch(source->relid, root_);
    if (const char* const reason = obstacle_in_table(source, rte))
      return report(view, Obstacle::stated(reason));
    if (original_.query == nullptr && original_.obstacle == nullptr) original_ = query_of_grouping(grouping_);
    if (original_.obstacle != nullptr) return report(view, Obstacle::stated(original_.obstacle));
    Rollup rollup{};
    if (const char* const reason = try_open_for_serving(view, rollup)) {
      if (rollup.query == nullptr) plan_again_later();
      return report(view, Obstacle::stated(reason));
    }
    if (rollup.source != rte.relid)
      return report(view,
                    Obstacle::stated("the query names a partition of its source; name the whole table"));

    const KeyMatching* keys = nullptr;
    // Simplifying its definition runs its owner's functions.
    run_as(rollup.owner, [&] { keys = new_object<KeyMatching>(read_definition(rollup), *source); });
    Query* const query = copy_of(original_.query);
    if (const Obstacle obstacle = rewrite_for_stand_in(root_, query, *keys))
      return report(view, obstacle, keys);
    StandIn stand_in{rollup, *keys, root_, source, planned_tables_of(root_, *source)};
    if (const char* const reason = obstacle_to_serving(rollup, stand_in.tables)) {
      plan_again_later();
      return report(view, Obstacle::stated(reason));
    }
    List* const functions =
        list_concat(pull_funcids(node_as(query->targetList)), pull_funcids(query->havingQual));
    PlannerInfo* const subroot = plan_with_stand_in(stand_in, query);
    if (stand_in.obstacle != nullptr) return report(view, Obstacle::stated(stand_in.obstacle));
    is_any_behind_ |= stand_in.is_behind;
    Path* const path = fetch_upper_rel(subroot, UPPERREL_FINAL, nullptr)->cheapest_total_path;
    candidates_ =
        lappend(candidates_,
                new_object<Candidate>(Candidate{rollup, source, stand_in.tables, subroot, path, functions}));
  }

  // A subquery's plan can be reached only through a relation of the query above it.
  Path* scan_of_subquery(const Candidate& candidate) const {
    RangeTblEntry* const rte = makeNode(RangeTblEntry);
    rte->rtekind = RTE_SUBQUERY;
    rte->subquery = candidate.subroot->parse;
    rte->eref = makeAlias("served", NIL);
    List* const outputs = grouping_.target->exprs;
    for (int i = 1; i <= list_length(outputs); ++i)
      rte->eref->colnames = lappend(rte->eref->colnames, makeString(psprintf("column%d", i)));
    root_->parse->rtable = lappend(root_->parse->rtable, rte);
    const int rtindex = list_length(root_->parse->rtable);
    if (rtindex >= root_->simple_rel_array_size)
      expand_planner_arrays(root_, rtindex + 1 - root_->simple_rel_array_size);
    root_->simple_rte_array[rtindex] = rte;
    RelOptInfo* const rel = build_simple_rel(root_, rtindex, nullptr);
    rel->subroot = candidate.subroot;
    for (int i = 0; i < list_length(outputs); ++i) {
      TargetEntry* const output = node_as<TargetEntry>(list_nth(rte->subquery->targetList, i));
      add_column_to_pathtarget(rel->reltarget, &makeVarFromTargetEntry(rtindex, output)->xpr, 0);
    }
    set_subquery_size_estimates(root_, rel);
#if PG_VERSION_NUM >= 160000
    return &create_subqueryscan_path(root_, rel, candidate.path, true, NIL, nullptr)->path;
#else
    return &create_subqueryscan_path(root_, rel, candidate.path, NIL, nullptr)->path;
#endif
  }

  void offer(const Candidate& best, Path* scan) const {
    Path* const choice =
        make_choice_path({best.rollup, best.tables, scan_of_subquery(best), scan, best.functions,
                          original_.chosen_subplans, scan_reads_whole_table(grouping_, *best.source)});
    // The server's paths stay, for a query that wants its first rows soon or in order. A later add_path()
    // frees those that lose, so the choice's own child stays only behind a wrapper.
    RelOptInfo* const rel = grouping_.rel;
    List* const others = list_delete_ptr(rel->pathlist, scan);
    Path* const wrapped = &create_projection_path(root_, rel, scan, scan->pathtarget)->path;
    rel->pathlist = lcons(choice, search_.ignores_costs ? NIL : lcons(wrapped, others));
    if (search_.ignores_costs) rel->partial_pathlist = NIL;
    // So that a change to the roll-up invalidates a cached plan.
    root_->glob->relationOids = lappend_oid(root_->glob->relationOids, best.rollup.view);
  }

  const Grouping& grouping_;
  const Search& search_;
  PlannerInfo* root_;
  // Made for the first roll-up that needs it.
  GroupingQuery original_;
  List* candidates_ = NIL;
  bool is_any_behind_ = false;
};

}  // namespace

void offer_rollups(const Grouping& grouping, const Search& search) {
  Cost cheapest = HUGE_VAL;
  for (const Path* const path : Each<Path*>(grouping.rel->pathlist))
    cheapest = std::min(cheapest, path->total_cost);
  if (search.ignores_costs || search.report != nullptr || cheapest > cost_of_opening_a_rollup)
    RollupSearch(grouping, search).run();
}

}  // namespace ballpark::postgres

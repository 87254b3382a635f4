#include <cmath>

// After the C++ headers.
#include "planner/search.hpp"

#include "planner/choice_node.hpp"
#include "planner/read_cost.hpp"
#include "planner/rewriting.hpp"
#include "planner/time/split_cost.hpp"
#include "rollup/catalog/trigger_lookup.hpp"
#include "server/identity.hpp"

extern "C" {
#include <optimizer/cost.h>
#include <optimizer/pathnode.h>
#include <optimizer/planmain.h>
}

namespace ballpark::postgres {
namespace {

// In the planner's units.
constexpr Cost cost_of_trying_a_rollup = 30;
constexpr Cost cost_of_planning_one_table = 25;
constexpr double least_gain_for_planning = 4;
// A generic plan takes a range between two parameters to hold 0.5% of the rows. A scan of those looks so
// cheap that the server would give up its served custom plans for it, so the roll-up is judged for a fifth.
// If the ranges are small after all, the custom plans are cheaper than that, and stay.
constexpr double open_range_against_guess = 40;

// A roll-up for which the query could be rewritten.
struct Candidate {
  Rollup rollup;
  RelOptInfo* source;
  const KeyMatching* keys;
  Query* query;
  TimeTerms time;
  double groups_for_a_row;

  // These are set once it has been planned. With no path it cannot serve after all.
  SplitEstimate splits = {};
  List* tables = NIL;
  List* functions = NIL;
  PlannerInfo* subroot = nullptr;
  Path* path = nullptr;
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

bool has_range_of_parameters(const PlannerInfo& root) {
  for (int rtindex = -1; (rtindex = bms_next_member(root.all_baserels, rtindex)) >= 0;) {
    const RelOptInfo* const rel = root.simple_rel_array[rtindex];
    int bounds = 0;
    for (const RestrictInfo* const rinfo :
         Each<RestrictInfo*>(rel == nullptr ? NIL : rel->baserestrictinfo)) {
      if (!is_opclause(rinfo->clause) || !contain_node(node_as(rinfo->clause), &is_extern_param)) continue;
      const Oid estimator = get_oprrest(node_as<OpExpr>(rinfo->clause)->opno);
      if (estimator == F_SCALARLTSEL || estimator == F_SCALARLESEL || estimator == F_SCALARGTSEL ||
          estimator == F_SCALARGESEL)
        ++bounds;
    }
    if (bounds >= 2) return true;
  }
  return false;
}

// What the search adds to the query's time, in the planner's units. The joins are planned a second time.
Cost cost_of_planning_again(const PlannerInfo& root) {
  return cost_of_planning_one_table *
         std::ldexp(1, std::min(bms_num_members(root.all_baserels), join_collapse_limit) - 1);
}

// An ending for the reason why it is passed over.
const char* cure_for_split_groups(const Candidate& candidate) {
  if (candidate.splits.cost < candidate.path->total_cost / 2) return "";
  if (candidate.time.has_range_of_outer_row)
    return "; a range for each row of an outer query is taken to be short, so group by the unit and join "
           "instead";
  for (const TimeColumn* const column : Each<TimeColumn*>(candidate.time.columns)) {
    if (!column->prices.lacks_index) continue;
    return psprintf("; an index on %s would find the rows of the groups that the query splits",
                    quote_identifier(get_attname(candidate.rollup.source, column->var->varattno, false)));
  }
  return "; the query splits too many of its groups, which a shorter unit of time would cure";
}

class RollupSearch {
 public:
  RollupSearch(const Grouping& grouping, const Search& search)
      : grouping_(grouping),
        search_(search),
        root_(grouping.root),
        range_factor_(has_range_of_parameters(*root_) ? open_range_against_guess : 1) {}

  void run() {
    set_cheapest(grouping_.rel);
    Path* const scan = grouping_.rel->cheapest_total_path;
    Cost least_cost = cost_of_opening_a_rollup + cost_of_planning_again(*root_);
    if (!is_worth_trying(least_cost, *scan)) return;
    for_each_rollup([&](RelOptInfo* /*source*/, Oid /*view*/) { least_cost += cost_of_trying_a_rollup; });
    if (!is_worth_trying(least_cost, *scan)) return;
    for_each_rollup([&](RelOptInfo* source, Oid view) { match(source, view); });

    const Candidate* const best = plan_candidates();
    if (best == nullptr) return;
    const auto cost_of = [&](const Candidate& candidate) {
      return std::max(candidate.path->total_cost, least_cost);
    };
    const bool is_chosen = search_.ignores_costs || cost_of(*best) < cost_to_beat(*best, *scan);
    for (const Candidate* const candidate : Each<Candidate*>(candidates_)) {
      if (search_.report == nullptr || candidate->path == nullptr) continue;
      const char* const reason = psprintf(
          "it is passed over, as it costs %.0f and %s costs %.0f%s", cost_of(*candidate),
          is_chosen ? best->rollup.name : "the plan with no roll-up",
          is_chosen ? cost_of(*best) : scan->total_cost, is_chosen ? "" : cure_for_split_groups(*candidate));
      (*search_.report)({candidate->rollup.view, true, is_chosen && candidate == best ? nullptr : reason});
    }
    if (is_chosen) {
      offer(*best, scan);
    } else if (is_any_behind_) {
      plan_again_later();
    }
  }

 private:
  bool is_worth_trying(Cost least_cost, const Path& scan) const {
    return search_.ignores_costs || search_.report != nullptr || scan.total_cost * range_factor_ > least_cost;
  }

  // The scan's cost, and what it would lose on the rows that the planner has not reckoned with.
  Cost cost_to_beat(const Candidate& candidate, const Path& scan) const {
    const Cost of_groups = candidate.path->total_cost - fixed_cost_of_read(candidate.tables);
    return scan.total_cost +
           (range_factor_ - 1) * std::clamp(scan.total_cost - of_groups, 0.0, scan.total_cost);
  }

  void for_each_rollup(Callback<void(RelOptInfo*, Oid)> visit) const {
    for (int rtindex = -1; (rtindex = bms_next_member(root_->all_baserels, rtindex)) >= 0;) {
      RelOptInfo* const source = root_->simple_rel_array[rtindex];
      if (source == nullptr || source->rtekind != RTE_RELATION) continue;
      for (const Oid view : Each<Oid>(rollup_views_on(planner_rt_fetch(source->relid, root_)->relid)))
        visit(source, view);
    }
  }

  // For what a later transaction may find otherwise.
  void plan_again_later() { root_->glob->transientPlan = true; }

  void report(Oid view, const Obstacle& obstacle, const KeyMatching* keys = nullptr) const {
    if (search_.report != nullptr) (*search_.report)({view, false, describe(obstacle, keys)});
  }

  // Adds a candidate if the query can be rewritten for the roll-up.
  void match(RelOptInfo* source, Oid view) {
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
    TimeTerms time;
    if (const Obstacle obstacle = rewrite_for_stand_in(root_, query, *keys, &time))
      return report(view, obstacle, keys);
    const double groups_for_a_row = estimate_stored_groups(rollup) / std::max(source->rows, 1.0);
    candidates_ = lappend(
        candidates_, new_object<Candidate>(Candidate{rollup, source, keys, query, time, groups_for_a_row}));
  }

  void plan(Candidate& candidate) {
    const Path& scan = *grouping_.rel->cheapest_total_path;
    // Slices are grouped as the scan's rows are, which the stand-in's estimate of its rows does not show.
    raise_prices(candidate.time, scan.total_cost);
    candidate.splits = expected_splits(root_, candidate.time);
    if (!is_worth_trying(candidate.splits.cost, scan)) return;
    StandIn stand_in{candidate.rollup,
                     *candidate.keys,
                     root_,
                     candidate.source,
                     planned_tables_of(root_, *candidate.source),
                     candidate.time,
                     candidate.splits};
    if (const char* const reason = obstacle_to_serving(candidate.rollup, stand_in.tables)) {
      plan_again_later();
      return report(candidate.rollup.view, Obstacle::stated(reason));
    }
    candidate.tables = stand_in.tables;
    candidate.functions = list_concat(pull_funcids(node_as(candidate.query->targetList)),
                                      pull_funcids(candidate.query->havingQual));
    candidate.subroot = plan_with_stand_in(stand_in, candidate.query);
    if (stand_in.obstacle != nullptr)
      return report(candidate.rollup.view, Obstacle::stated(stand_in.obstacle));
    is_any_behind_ |= stand_in.is_behind;
    candidate.path = fetch_upper_rel(candidate.subroot, UPPERREL_FINAL, nullptr)->cheapest_total_path;
  }

  // The smallest first. It stops when planning another could not pay. Returns the cheapest, or null.
  const Candidate* plan_candidates() {
    list_sort(candidates_, [](const ListCell* left, const ListCell* right) {
      const auto size = [](const ListCell* cell) {
        return static_cast<Candidate*>(lfirst(cell))->groups_for_a_row;
      };
      return size(left) < size(right) ? -1 : size(left) > size(right) ? 1 : 0;
    });
    const Candidate* best = nullptr;
    Cost spent = 0;
    for (Candidate* const candidate : Each<Candidate*>(candidates_)) {
      spent += cost_of_planning_again(*root_);
      const Cost to_beat =
          best == nullptr ? HUGE_VAL
                          : std::min(best->path->total_cost, grouping_.rel->cheapest_total_path->total_cost);
      const bool is_in_time = spent * least_gain_for_planning < to_beat;
      if (!is_in_time && search_.report == nullptr) break;
      plan(*candidate);
      if (is_in_time && candidate->path != nullptr &&
          (best == nullptr || candidate->path->total_cost < best->path->total_cost))
        best = candidate;
    }
    return best;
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
    RelOptInfo* const rel = grouping_.rel;
    // A MinMaxAggPath has the whole query's outputs, and not those of this stage.
    const auto wrapped_scan = [&] {
      return &create_projection_path(root_, rel, scan, grouping_.target)->path;
    };
    for (TimeColumn* const column : Each<TimeColumn*>(best.time.columns))
      column->prices.of_all_rows *= range_factor_;
    const Cost most_for_split_groups =
        search_.ignores_costs ? HUGE_VAL
                              : cost_to_beat(best, *scan) - best.path->total_cost + best.splits.cost;
    Path* const choice =
        make_choice_path({best.rollup, best.tables, scan_of_subquery(best), wrapped_scan(), best.functions,
                          original_.chosen_subplans, scan_reads_whole_table(grouping_, *best.source),
                          best.time, most_for_split_groups});
    // The server's paths stay, for a query that wants its first rows soon or in order. A later add_path()
    // frees those that lose, so the scan stays only behind a wrapper of its own.
    List* const others = list_delete_ptr(rel->pathlist, scan);
    const bool is_only_path = search_.ignores_costs || choice->total_cost >= scan->total_cost;
    rel->pathlist = lcons(choice, is_only_path ? NIL : lcons(wrapped_scan(), others));
    if (is_only_path) rel->partial_pathlist = NIL;
    // So that a change to the roll-up invalidates a cached plan.
    root_->glob->relationOids = lappend_oid(root_->glob->relationOids, best.rollup.view);
  }

  const Grouping& grouping_;
  const Search& search_;
  PlannerInfo* root_;
  double range_factor_;
  // Made for the first roll-up that needs it.
  GroupingQuery original_;
  List* candidates_ = NIL;
  bool is_any_behind_ = false;
};

}  // namespace

void offer_rollups(const Grouping& grouping, const Search& search) { RollupSearch(grouping, search).run(); }

}  // namespace ballpark::postgres

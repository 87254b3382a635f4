// The path that reads a roll-up's groups.

#include "planner/matching.hpp"

#include "rollup/reading/request.hpp"

extern "C" {
#include <optimizer/cost.h>
#include <optimizer/pathnode.h>
#include <optimizer/paths.h>
#include <optimizer/prep.h>
#include <storage/bufmgr.h>
}

namespace ballpark::postgres {
namespace {

// Measured against scans, in which a row that is aggregated costs about 0.0125.
constexpr Cost cost_of_opening = 50;
constexpr Cost cost_of_a_group = 0.2;
constexpr Cost cost_of_a_sketch = 0.16;
constexpr Cost cost_of_a_page_of_large_sketches = 2;

double toast_pages_of(Oid relid) {
  const Oid toast = pg_class_of(relid).reltoastrelid;
  Relation rel = OidIsValid(toast) ? table_open(toast, AccessShareLock) : nullptr;
  if (rel == nullptr) return 0;
  const BlockNumber pages = RelationGetNumberOfBlocks(rel);
  table_close(rel, AccessShareLock);
  return pages;
}

RangeTblEntry* groups_entry(const Match& match) {
  const auto null_of = [](Oid type) { return makeNullConst(type, -1, InvalidOid); };
  List* arguments = lappend(NIL, null_of(REGCLASSARRAYOID));
  arguments = lappend(arguments, make_int4_const(match.key_count));
  arguments = lappend(lappend(arguments, null_of(BOOLOID)), null_of(BOOLOID));
  FuncExpr* const call = makeFuncExpr(find_groups_function(), RECORDOID, arguments, InvalidOid, InvalidOid,
                                      COERCE_EXPLICIT_CALL);
  call->funcretset = true;
  const Oid stored = match.rollup.find(parts::stored);
  add_planned_arguments(call, stored, {match.needed_partials, match.key_filter});

  RangeTblFunction* const function = makeNode(RangeTblFunction);
  function->funcexpr = node_as(call);
  for (Node* const column :
       Each<Node*>(lappend(list_copy(match.group_columns), makeNullConst(OIDARRAYOID, -1, InvalidOid)))) {
    const auto number = static_cast<AttrNumber>(++function->funccolcount);
    function->funccolnames = lappend(function->funccolnames, makeString(get_attname(stored, number, false)));
    function->funccoltypes = lappend_oid(function->funccoltypes, exprType(column));
    function->funccoltypmods = lappend_int(function->funccoltypmods, exprTypmod(column));
    function->funccolcollations = lappend_oid(function->funccolcollations, exprCollation(column));
  }
  RangeTblEntry* const rte = makeNode(RangeTblEntry);
  rte->rtekind = RTE_FUNCTION;
  rte->functions = lappend(NIL, function);
  rte->eref = makeAlias(match.rollup.name, copy_of(function->funccolnames));
  return rte;
}

// It gives the query's group expressions, and the columns that its outputs read.
Path* groups_scan(const Grouping& grouping, const Match& match, ReadEstimate read) {
  PlannerInfo* const root = grouping.root;
  const Index rtindex = grouping.groups_rtindex();
  root->parse->rtable = lappend(root->parse->rtable, groups_entry(match));
  expand_planner_arrays(root, static_cast<int>(rtindex) + 1 - root->simple_rel_array_size);
  root->simple_rte_array[rtindex] = rt_fetch(rtindex, root->parse->rtable);
  RelOptInfo* const groups = build_simple_rel(root, static_cast<int>(rtindex), nullptr);
  groups->baserestrictinfo = match.quals;
  groups->rows = groups->tuples = read.groups;

  PathTarget* const target = groups->reltarget;
  int position = 0;
  for (const SortGroupClause* const clause : Each<SortGroupClause*>(root->parse->groupClause)) {
    add_column_to_pathtarget(target, node_as<Expr>(list_nth(match.group_expressions, position++)),
                             clause->tleSortGroupRef);
  }
  add_new_columns_to_pathtarget(
      target,
      pull_var_clause(node_as(list_concat_copy(match.outputs, match.having)), PVC_RECURSE_AGGREGATES));
  set_pathtarget_cost_width(root, target);
  Path* const scan = create_functionscan_path(root, groups, NIL, nullptr);
  scan->startup_cost = read.cost;
  scan->total_cost = read.cost + read.groups * target->cost.per_tuple;
  // A scan may be given a physical tlist, unless it is under a projection.
  return &create_projection_path(root, groups, scan, target)->path;
}

}  // namespace

ReadEstimate estimate_read(const Grouping& grouping, const Match& match) {
  const Oid stored = match.rollup.find(parts::stored);
  const double stored_groups = std::max(estimated_rows_of(stored), 1.0);
  // The filter leaves about the share of the groups that it does of the rows.
  double source_rows = grouping.source->tuples;
  if (planner_rt_fetch(grouping.source->relid, grouping.root)->inh) {
    source_rows = 0;
    for (const Oid relid : Each<Oid>(table_and_partitions(match.rollup.source, NoLock))) {
      if (get_rel_relkind(relid) == RELKIND_RELATION) source_rows += estimated_rows_of(relid);
    }
  }
  const bool is_filtered = match.key_filter.quals != NIL;
  const double share = is_filtered ? std::min(grouping.source->rows / std::max(source_rows, 1.0), 1.0) : 1;

  int sketches = 0;
  for (int index = 0; index < list_length(match.needed_partials); ++index) {
    const int column = match.key_count + list_nth_int(match.needed_partials, index);
    if (exprType(node_as(list_nth(match.group_columns, column))) >= FirstNormalObjectId) ++sketches;
  }
  const double rows = stored_groups + estimated_rows_of(match.rollup.find(parts::pending));
  const Cost of_all = rows * (cost_of_a_group + sketches * cost_of_a_sketch) +
                      (sketches > 0 ? toast_pages_of(stored) * cost_of_a_page_of_large_sketches : 0);
  return {.groups = clamp_row_est(stored_groups * share), .cost = cost_of_opening + of_all * share};
}

Path* make_rollup_path(const Grouping& grouping, const Match& match, ReadEstimate read, double result_rows) {
  Path* const scan = groups_scan(grouping, match, read);
  PathTarget* const target = copy_pathtarget(grouping.grouped->reltarget);
  target->exprs = match.outputs;

  // The executor wants the aggregates of each Agg node numbered from 0.
  PlannerInfo apart = *grouping.root;
  apart.agginfos = apart.aggtransinfos = NIL;
  apart.numOrderedAggs = 0;
  preprocess_aggrefs(&apart, node_as(match.outputs));
  preprocess_aggrefs(&apart, node_as(match.having));
  AggClauseCosts costs{};
  get_agg_clause_costs(&apart, AGGSPLIT_SIMPLE, &costs);

  List* const clauses = apart.parse->groupClause;
  const auto aggregate = [&](Path* input, AggStrategy strategy) {
    return &create_agg_path(&apart, grouping.grouped, input, target, strategy, AGGSPLIT_SIMPLE, clauses,
                            match.having, &costs, std::min(result_rows, read.groups))
                ->path;
  };
  if (clauses == NIL) return aggregate(scan, AGG_PLAIN);
  Path* best =
      grouping_is_hashable(clauses) && apart.numOrderedAggs == 0 ? aggregate(scan, AGG_HASHED) : nullptr;
  if (grouping_is_sortable(clauses)) {
    List* const order =
        make_pathkeys_for_sortclauses(grouping.root, clauses, make_tlist_from_pathtarget(scan->pathtarget));
    Path* const sorted =
        aggregate(order == NIL ? scan : &create_sort_path(grouping.root, scan->parent, scan, order, -1)->path,
                  AGG_SORTED);
    if (best == nullptr || sorted->total_cost < best->total_cost) best = sorted;
  }
  return best;
}

}  // namespace ballpark::postgres

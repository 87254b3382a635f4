#include "planner/read_cost.hpp"

#include "server/table_size.hpp"

extern "C" {
#include <optimizer/cost.h>
}

namespace ballpark::postgres {
namespace {

// Measured against scans.
constexpr Cost cost_of_judging_a_table = 1;
constexpr Cost cost_of_testing_a_row = 0.02;
constexpr Cost cost_of_a_group = 0.08;
constexpr Cost cost_of_a_queued_row = 0.12;
constexpr Cost cost_of_a_partial = 0.01;
constexpr Cost cost_of_a_sketch = 0.1;
constexpr Cost cost_of_a_page_of_large_sketches = 2;
// A marked group is listed, sorted and counted, and all three take longer than the query's own aggregate.
constexpr Cost cost_of_a_marked_group = 0.5;
constexpr double recount_against_scan = 1.5;

// Of the whole source, whichever partitions the query reads.
double source_rows_of(const StandIn& stand_in) {
  if (list_length(stand_in.tables) == 1) return stand_in.source->tuples;
  double rows = 0;
  for (const Oid relid : Each<Oid>(table_and_partitions(stand_in.rollup.source, NoLock))) {
    if (get_rel_relkind(relid) != RELKIND_RELATION) continue;
    // A pruned partition is not locked, so only its catalog row is read.
    rows += list_member_oid(stand_in.tables, relid) ? estimated_rows_of(relid) : recorded_rows_of(relid);
  }
  return rows;
}

// The quals that the index of the keys can use: those on its first key, and on each next one for as long as
// the one before it is fixed.
List* indexed_quals(const KeyMatching& keys, List* applied) {
  List* found = NIL;
  bool is_fixed = true;
  for (int index = 0; is_fixed && index < keys.definition().key_count(); ++index) {
    is_fixed = false;
    for (RestrictInfo* const rinfo : Each<RestrictInfo*>(applied)) {
      const Bitmapset* const columns = pull_attnums(node_as(rinfo->clause));
      if (!bms_equal(columns, bms_make_singleton(keys.key_attnum(index)))) continue;
      const bool is_list =
          IsA(rinfo->clause, ScalarArrayOpExpr) && node_as<ScalarArrayOpExpr>(rinfo->clause)->useOr;
      if (!is_list && !is_opclause(rinfo->clause)) continue;
      const Oid opno =
          is_list ? node_as<ScalarArrayOpExpr>(rinfo->clause)->opno : node_as<OpExpr>(rinfo->clause)->opno;
      const Oid opfamily = lookup_type_cache(exprType(keys.key(index)), TYPECACHE_BTREE_OPFAMILY)->btree_opf;
      const int strategy = get_op_opfamily_strategy(opno, opfamily);
      if (strategy != InvalidStrategy) found = lappend(found, rinfo);
      is_fixed |= strategy == BTEqualStrategyNumber;
    }
  }
  return found;
}

Cost cost_of_columns(const StandIn& stand_in, List* places, double groups) {
  const Definition& definition = stand_in.keys.definition();
  Cost cost = 0;
  bool has_sketch = false;
  for (int i = 0; i < list_length(places); ++i) {
    const int index = list_nth_int(places, i) - definition.key_count();
    if (index < 0) continue;
    const bool is_sketch = definition.partial(index).merge == rollup::Merge::sketch_merge;
    cost += is_sketch ? cost_of_a_sketch : cost_of_a_partial;
    has_sketch |= is_sketch;
  }
  const double toast_pages = has_sketch ? toast_pages_of(stand_in.rollup.find(parts::stored)) : 0;
  return cost + toast_pages * cost_of_a_page_of_large_sketches / groups;
}

// With no index to find its rows, one marked group means a scan of the table or partition that it is in.
Cost cost_of_recount(const StandIn& stand_in, double marked_groups, double read_groups) {
  if (marked_groups < 1) return 0;
  const RelOptInfo& source = *stand_in.source;
  const double least_share = source.indexlist != NIL ? 0 : 1.0 / list_length(stand_in.tables);
  const double share = std::clamp(marked_groups / read_groups, least_share, 1.0);
  const Cost scan = source.cheapest_total_path->total_cost + source.rows * cpu_operator_cost;
  return marked_groups * cost_of_a_marked_group + share * scan * recount_against_scan;
}

}  // namespace

ReadCost cost_of_read(const StandIn& stand_in, PlannerInfo* root, const RelOptInfo& rel,
                      const GroupFilter& filter, List* places) {
  // The quals leave about the share of the groups that they do of the rows, which the source's statistics
  // know best. Fewer quals leave more.
  const double share = rel.baserestrictinfo == NIL
                           ? 1
                           : std::min(stand_in.source->rows / std::max(source_rows_of(stand_in), 1.0), 1.0);
  const auto share_left_by = [&](List* quals) {
    if (list_length(quals) == list_length(filter.applied) + list_length(filter.left_over)) return share;
    return std::max(share, clauselist_selectivity(root, quals, 0, JOIN_INNER, nullptr));
  };
  const double tested = share_left_by(indexed_quals(stand_in.keys, filter.applied));
  const double merged = share_left_by(filter.applied);

  const double groups = rel.tuples;
  const Cost columns = cost_of_columns(stand_in, places, groups);
  const Cost of_stored = groups * (tested * cost_of_testing_a_row + merged * (cost_of_a_group + columns));
  const double queued = sampled_rows_of(stand_in.rollup.find(parts::pending));
  const double marks = sampled_rows_of(stand_in.rollup.find(parts::marks));
  const Cost of_backlog =
      (queued + marks) * (tested * cost_of_testing_a_row + merged * cost_of_a_queued_row) +
      cost_of_recount(stand_in, std::min(marks, groups) * merged, groups * merged);
  const Cost startup = cost_of_opening_a_rollup + cost_of_judging_a_table * list_length(stand_in.tables) +
                       of_stored + of_backlog + rel.baserestrictcost.startup;
  const double rows = clamp_row_est(groups * share);
  return {.rows = rows,
          .startup = startup,
          .total = startup + groups * merged * (cpu_tuple_cost + rel.baserestrictcost.per_tuple) +
                   rows * rel.reltarget->cost.per_tuple,
          .is_behind = of_backlog > startup / 4};
}

}  // namespace ballpark::postgres

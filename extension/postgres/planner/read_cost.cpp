#include <cmath>

// After the C++ headers.
#include "planner/read_cost.hpp"

#include "planner/time/split_cost.hpp"
#include "server/table_size.hpp"

extern "C" {
#include <optimizer/cost.h>
}

namespace ballpark::postgres {
namespace {

// Measured against scans.
constexpr Cost cost_of_judging_a_table = 1;
constexpr Cost cost_of_a_time_range = 0.2;
constexpr Cost cost_of_a_queued_row = 0.12;
// A marked group is listed, sorted and counted, and all three take longer than the query's own aggregate.
constexpr Cost cost_of_a_marked_group = 0.5;
constexpr double recount_against_scan = 3;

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

struct IndexedQuals {
  // All that the index of the keys can test.
  List* tested = NIL;
  // Those that also bound the part of it that is read: the quals on its first key, and on each next one for
  // as long as the one before it is fixed.
  List* bounding = NIL;
};

// InvalidStrategy unless the qual compares just this key by a B-tree operator.
int strategy_on_key(const KeyMatching& keys, int index, Node* qual) {
  if (!bms_equal(pull_attnums(qual), bms_make_singleton(keys.key_attnum(index)))) return InvalidStrategy;
  const bool is_list = IsA(qual, ScalarArrayOpExpr) && node_as<ScalarArrayOpExpr>(qual)->useOr;
  if (!is_list && !is_opclause(qual)) return InvalidStrategy;
  return get_op_opfamily_strategy(
      is_list ? node_as<ScalarArrayOpExpr>(qual)->opno : node_as<OpExpr>(qual)->opno,
      lookup_type_cache(exprType(keys.key(index)), TYPECACHE_BTREE_OPFAMILY)->btree_opf);
}

// The quals on the time column that this key cuts. The read turns them into bounds on the key.
List* time_quals_on(const StandIn& stand_in, int index, List* quals) {
  List* found = NIL;
  for (const TimeColumn* const column : Each<TimeColumn*>(stand_in.time.columns)) {
    for (RestrictInfo* const rinfo : Each<RestrictInfo*>(column->key_index == index ? quals : NIL)) {
      if (column->conditions != NIL &&
          bms_equal(pull_attnums(node_as(rinfo->clause)), bms_make_singleton(column->var->varattno)))
        found = lappend(found, rinfo);
    }
  }
  return found;
}

IndexedQuals indexed_quals(const StandIn& stand_in, const GroupFilter& filter) {
  IndexedQuals found;
  bool are_earlier_keys_fixed = true;
  for (int index = 0; index < stand_in.keys.definition().key_count(); ++index) {
    bool is_fixed = false;
    List* on_key = time_quals_on(stand_in, index, filter.left_over);
    for (RestrictInfo* const rinfo : Each<RestrictInfo*>(filter.applied)) {
      const int strategy = strategy_on_key(stand_in.keys, index, node_as(rinfo->clause));
      if (strategy != InvalidStrategy) on_key = lappend(on_key, rinfo);
      is_fixed |= strategy == BTEqualStrategyNumber;
    }
    found.tested = list_concat(found.tested, on_key);
    if (are_earlier_keys_fixed) found.bounding = list_concat(found.bounding, on_key);
    are_earlier_keys_fixed &= is_fixed;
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
  const double pages = has_sketch ? pages_with_toast_of(stand_in.rollup.find(parts::stored)) : 0;
  return cost + pages * cost_of_a_page_of_sketches / groups;
}

// With no index, one marked group means a scan of the table or partition that it is in. An index is taken to
// find the rows of one of its keys, and so those of many groups.
Cost cost_of_recount(const StandIn& stand_in, double marked_groups, double read_groups) {
  if (marked_groups < 1) return 0;
  const RelOptInfo& source = *stand_in.source;
  const double values_of_a_key = std::pow(read_groups, 1.0 / stand_in.keys.definition().key_count());
  const double least_share = source.indexlist != NIL ? 0 : 1.0 / list_length(stand_in.tables);
  const double share = std::clamp(marked_groups / values_of_a_key, least_share, 1.0);
  const Cost scan = source.cheapest_total_path->total_cost + source.rows * cpu_operator_cost;
  return marked_groups * cost_of_a_marked_group + share * scan * recount_against_scan;
}

}  // namespace

Cost fixed_cost_of_read(List* tables) {
  return cost_of_opening_a_rollup + cost_of_judging_a_table * list_length(tables) +
         2 * cost_of_starting_a_range;
}

// A small one has never been analyzed, and the server would take it to have ten pages.
double estimate_stored_groups(const Rollup& rollup) {
  const Oid stored = rollup.find(parts::stored);
  return std::max(recorded_rows_of(stored) > 0 ? estimated_rows_of(stored) : sampled_rows_of(stored), 1.0);
}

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
  const IndexedQuals indexed = indexed_quals(stand_in, filter);
  // A condition such as one on the weekday passes few of the groups within its bounds.
  const double merged = std::max(share_left_by(list_union_ptr(filter.applied, indexed.tested)),
                                 share_left_by(filter.applied) * stand_in.splits.share_within_bounds);
  const Cost testing = std::max(share_left_by(indexed.bounding), merged) * cost_of_testing_an_index_entry +
                       std::max(share_left_by(indexed.tested), merged) * cost_of_testing_a_row;

  const double groups = rel.tuples;
  const Cost columns = cost_of_columns(stand_in, places, groups);
  const Cost of_stored = groups * (testing + merged * (cost_of_a_group + columns));
  const Cost of_time =
      std::min(stand_in.splits.range_count, groups * merged) * cost_of_a_time_range + stand_in.splits.cost;
  const double queued = sampled_rows_of(stand_in.rollup.find(parts::pending));
  const double marks = sampled_rows_of(stand_in.rollup.find(parts::marks));
  const Cost of_backlog = (queued + marks) * (testing + merged * cost_of_a_queued_row) +
                          cost_of_recount(stand_in, std::min(marks, groups) * merged, groups * merged);
  const Cost startup = cost_of_opening_a_rollup + cost_of_judging_a_table * list_length(stand_in.tables) +
                       of_stored + of_backlog + of_time + rel.baserestrictcost.startup;
  const double rows = clamp_row_est(groups * share);
  return {.rows = rows,
          .startup = startup,
          .total = startup + groups * merged * (cpu_tuple_cost + rel.baserestrictcost.per_tuple) +
                   rows * rel.reltarget->cost.per_tuple,
          .is_behind = of_backlog > startup / 4};
}

}  // namespace ballpark::postgres

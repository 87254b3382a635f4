#include <cmath>

// After the C++ headers.
#include "planner/time/split_cost.hpp"

#include "planner/time/whole_or_split.hpp"
#include "server/subtransaction.hpp"

extern "C" {
#include <access/xact.h>
#include <catalog/pg_am_d.h>
#include <catalog/pg_statistic.h>
#include <optimizer/cost.h>
#include <utils/fmgroids.h>
#include <utils/selfuncs.h>
}

namespace ballpark::postgres {
namespace {

// A table with no index is only searched for them.
constexpr double search_against_scan = 1.2;
constexpr int most_changes_looked_at = 6;
constexpr int64 groups_assumed_without_statistics = 1000;

// How a table of the source can find a range of the column.
class TableSearch {
 public:
  TableSearch(PlannerInfo* root, RelOptInfo& source, Var* column, Bitmapset* key_columns)
      : root_(root), source_(source), column_(column), key_columns_(key_columns) {}

  SplitPrices prices() const {
    const Cost scan = source_.cheapest_total_path->total_cost + source_.rows * cpu_operator_cost;
    int leaf_count = 0;
    bool are_all_indexed = true;
    bool is_partitioned_by_it = false;
    for (int rtindex = 1; rtindex < root_->simple_rel_array_size; ++rtindex) {
      RelOptInfo* const rel = root_->simple_rel_array[rtindex];
      const bool is_part =
          rel == &source_ || (rel != nullptr && IS_SIMPLE_REL(rel) &&
                              bms_is_member(static_cast<int>(source_.relid), rel->top_parent_relids));
      if (!is_part || IS_DUMMY_REL(rel)) continue;
      if (rel->part_scheme != nullptr) {
        is_partitioned_by_it |= rel->part_scheme->strategy == PARTITION_STRATEGY_RANGE &&
                                is_the_column(*rel, node_as(linitial(rel->partexprs[0])));
      } else {
        ++leaf_count;
        are_all_indexed &= rel->pages == 0 || has_index(*rel);
      }
    }
    const Cost of_all_rows = scan * split_row_against_scanned;
    if (are_all_indexed) return {cost_of_starting_a_range, of_all_rows};
    return {cost_of_starting_a_range + scan * search_against_scan / (is_partitioned_by_it ? leaf_count : 1),
            of_all_rows, true};
  }

 private:
  // A partition may have other column numbers.
  AttrNumber in_source(const RelOptInfo& rel, int attnum) const {
    if (attnum <= 0) return InvalidAttrNumber;
    const char* const name =
        get_attname(planner_rt_fetch(rel.relid, root_)->relid, static_cast<AttrNumber>(attnum), false);
    return get_attnum(planner_rt_fetch(source_.relid, root_)->relid, name);
  }

  bool is_the_column(const RelOptInfo& rel, Node* expr) const {
    return IsA(expr, Var) && in_source(rel, node_as<Var>(expr)->varattno) == column_->varattno;
  }

  // A split group's keys are known, so they may come before the column.
  bool has_index(const RelOptInfo& rel) const {
    for (const IndexOptInfo* const index : Each<IndexOptInfo*>(rel.indexlist)) {
      if (index->indpred != NIL || (index->relam != BTREE_AM_OID && index->relam != BRIN_AM_OID)) continue;
      for (const int attnum : std::span(index->indexkeys, static_cast<size_t>(index->nkeycolumns))) {
        if (in_source(rel, attnum) == column_->varattno) return true;
        if (index->relam == BTREE_AM_OID && !bms_is_member(in_source(rel, attnum), key_columns_)) break;
      }
    }
    return false;
  }

  PlannerInfo* root_;
  RelOptInfo& source_;
  Var* column_;
  Bitmapset* key_columns_;
};

TimeRange range_in_statistics(PlannerInfo* root, Var* column) {
  const TimeAxis& axis = *TimeAxis::of(column->vartype);
  TimeRange range{axis.all.last, axis.all.first};
  VariableStatData statistics;
  examine_variable(root, node_as(column), 0, &statistics);
  for (const int kind : {STATISTIC_KIND_HISTOGRAM, STATISTIC_KIND_MCV}) {
    AttStatsSlot slot;
    if (statistics.statsTuple == nullptr ||
        !get_attstatsslot(&slot, statistics.statsTuple, kind, InvalidOid, ATTSTATSSLOT_VALUES)) {
      continue;
    }
    for (const Datum value : std::span(slot.values, static_cast<size_t>(slot.nvalues))) {
      const int64 instant = axis.instant_of(value);
      if (instant < axis.searched.first || instant > axis.searched.last) continue;
      range = {std::min(range.first, instant), std::max(range.last, instant)};
    }
    free_attstatsslot(&slot);
  }
  ReleaseVariableStats(statistics);
  return range;
}

// The part of the wanted range that is likely to have rows. Rows come after the statistics were taken, so a
// range that lies past them is believed.
TimeRange likely_range(WholeOrSplit& rule, TimeRange wanted, TimeRange usual) {
  const TimeRange domain = rule.key().domain();
  const TimeRange range{std::max(wanted.first, domain.first), std::min(wanted.last, domain.last)};
  const TimeRange in_both{std::max(range.first, usual.first), std::min(range.last, usual.last)};
  if (range.is_empty() || (wanted.first > domain.first && wanted.last < domain.last && in_both.is_empty()))
    return range;
  if (!in_both.is_empty()) return in_both;
  const int64 anchor = wanted.first > domain.first ? range.first : wanted.last < domain.last ? range.last : 0;
  const double reach = rule.key().range_around(anchor).width() * groups_assumed_without_statistics;
  const auto within_reach = [&](int64 room) {
    return static_cast<double>(room) < reach ? room : static_cast<int64>(reach);
  };
  return {anchor - within_reach(anchor - range.first), anchor + within_reach(range.last - anchor)};
}

// It goes from each change of the query's expressions to the next, and sees whether that falls inside a
// group. The first few changes stand for the rest.
double estimate_split_groups(WholeOrSplit& rule, TimeRange range) {
  const TimeRange last_group = rule.key().range_around(range.last);
  const TimeRange first_group = rule.key().range_around(range.first);
  const double at_ends = (rule.is_split(first_group) ? 1 : 0) +
                         (last_group.first > first_group.first && rule.is_split(last_group) ? 1 : 0);
  const TimeRange inner{first_group.last + 1, last_group.first - 1};
  if (inner.is_empty()) return at_ends;
  int split_count = 0;
  int64 done = inner.first - 1;
  for (int change = 0; change < most_changes_looked_at && done < inner.last; ++change) {
    const int64 stride = first_group.last - first_group.first + 1;
    done += stride * rule.whole_strides_after({done + 1, done}, stride, inner.last);
    if (done == inner.last) break;
    const TimeRange group = rule.key().range_around(done + 1);
    split_count += rule.is_split(group) ? 1 : 0;
    done = std::clamp(group.last, done + 1, inner.last);
  }
  return at_ends + split_count * inner.width() / TimeRange{inner.first, done}.width();
}

// The share of the groups that a unit or a zone splits, if nothing is known of it: one of each day.
double share_split_by_unknown_unit(const TimeAxis& axis, double group_width) {
  const bool is_in_microseconds = axis.type == TIMESTAMPOID || axis.type == TIMESTAMPTZOID;
  return is_in_microseconds ? std::min(group_width / USECS_PER_DAY, 1.0) : 1.0 / HOURS_PER_DAY;
}

void add_estimate(const TimeColumn& column, SplitEstimate& estimate) {
  WholeOrSplit rule(column);
  double groups = 0;
  double split_groups = 0;
  double usual_width = 0;
  for (const TimeRange wanted : rule.wanted_ranges()) {
    const TimeRange range = likely_range(rule, wanted, column.usual_range);
    if (range.is_empty()) continue;
    const double group_width = rule.key().range_around(range.first).width();
    const double count = std::ceil(range.width() / group_width);
    groups += count;
    split_groups += estimate_split_groups(rule, range);
    if (rule.has_unknown_unit())
      split_groups += count * share_split_by_unknown_unit(rule.key().axis(), group_width);
    if (!column.usual_range.is_empty() && range.first <= column.usual_range.last &&
        range.last >= column.usual_range.first)
      usual_width += range.width();
  }
  if (groups == 0) return;
  const int unknown_bounds = rule.unknown_bound_count();
  // As the planner has guessed for the scan.
  const double share_in_bounds = unknown_bounds == 0   ? 1
                                 : unknown_bounds == 1 ? DEFAULT_INEQ_SEL
                                                       : DEFAULT_RANGE_INEQ_SEL;
  estimate.cost += (split_groups * share_in_bounds + unknown_bounds) * column.prices.of_a_range +
                   std::min((split_groups + unknown_bounds) / groups, 1.0) * column.prices.of_all_rows;
  estimate.range_count += groups * share_in_bounds;
  if (unknown_bounds > 0 || usual_width == 0) return;
  const double share = std::min(usual_width / column.usual_range.width(), 1.0);
  estimate.share_within_bounds =
      share * (estimate.share_within_bounds > 0 ? estimate.share_within_bounds : 1);
}

}  // namespace

void price_split_groups(TimeTerms& terms, PlannerInfo* root, RelOptInfo& source, Bitmapset* key_columns) {
  for (TimeColumn* const column : Each<TimeColumn*>(terms.columns)) {
    column->prices = TableSearch(root, source, column->var, key_columns).prices();
    column->usual_range = range_in_statistics(root, column->var);
  }
}

void raise_prices(const TimeTerms& terms, Cost scan) {
  for (TimeColumn* const column : Each<TimeColumn*>(terms.columns))
    column->prices.of_all_rows = std::max(column->prices.of_all_rows, scan * split_row_against_scanned);
}

std::optional<List*> try_binding(const TimeTerms& terms, Callback<Node*(int)> work_out) {
  const bool may_raise = contain_node(node_as(terms.parameters), [](Node* node) {
    return !IsA(node, List) && !IsA(node, Param) && !IsA(node, SQLValueFunction) &&
           !(IsA(node, FuncExpr) && node_as<FuncExpr>(node)->funcid == F_NOW);
  });
  if (!may_raise) return terms.bind(work_out);
  List* columns = NIL;
  if (IsInParallelMode()) return {};
  ErrorData* const error = run_and_roll_back([&] { columns = terms.bind(work_out); });
  if (error == nullptr) return columns;
  // A cancel or a conflict is no fault of the parameter's, and would not come again.
  const int category = ERRCODE_TO_CATEGORY(error->sqlerrcode);
  if (category == ERRCODE_OPERATOR_INTERVENTION || category == ERRCODE_TRANSACTION_ROLLBACK)
    ReThrowError(error);
  return {};
}

SplitEstimate estimate_splits(List* columns) {
  MemoryContext scratch = new_memory_context();
  MemoryContext old_context = MemoryContextSwitchTo(scratch);
  SplitEstimate estimate;
  for (const TimeColumn* const column : Each<TimeColumn*>(columns)) add_estimate(*column, estimate);
  MemoryContextSwitchTo(old_context);
  MemoryContextDelete(scratch);
  return estimate;
}

SplitEstimate expected_splits(PlannerInfo* root, const TimeTerms& time) {
  if (time.columns == NIL) return {};
  const std::optional<List*> columns = try_binding(time, [&](int index) {
    Node* const value = estimate_expression_value(root, node_as(list_nth(time.parameters, index)));
    return IsA(value, Const) ? value : nullptr;
  });
  SplitEstimate splits =
      estimate_splits(columns ? *columns : time.bind([](int /*index*/) -> Node* { return nullptr; }));
  // Such ranges tend to be short, and nothing can choose the scan for each of them.
  if (time.has_range_of_outer_row)
    splits.cost += static_cast<TimeColumn*>(linitial(time.columns))->prices.of_all_rows;
  return splits;
}

}  // namespace ballpark::postgres

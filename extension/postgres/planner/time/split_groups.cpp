#include "planner/time/split_groups.hpp"

#include "planner/time/split_cost.hpp"
#include "server/identity.hpp"

extern "C" {
#include <access/stratnum.h>
}

namespace ballpark::postgres {
namespace {

// Sorted by their starts.
std::span<TimeRange> slices_in(List* splits, Callback<bool(const GroupFate&)> is_wanted) {
  size_t count = 0;
  for (const GroupFate* const fate : Each<GroupFate*>(splits))
    count += is_wanted(*fate) ? fate->slices.size() : 0;
  const std::span<TimeRange> slices = new_array<TimeRange>(static_cast<int>(count));
  auto end = slices.begin();
  for (const GroupFate* const fate : Each<GroupFate*>(splits)) {
    if (is_wanted(*fate)) end = std::ranges::copy(fate->slices, end).out;
  }
  std::ranges::sort(slices, {}, &TimeRange::first);
  return slices;
}

// Those that touch or overlap become one.
std::span<TimeRange> joined_ranges(std::span<TimeRange> sorted) {
  size_t count = 0;
  for (const TimeRange range : sorted) {
    if (count > 0 && (range.first <= sorted[count - 1].last || range.first - 1 == sorted[count - 1].last)) {
      sorted[count - 1].last = std::max(sorted[count - 1].last, range.last);
    } else {
      sorted[count++] = range;
    }
  }
  return sorted.first(count);
}

// How many of the ranges' edges come before the column's value.
Node* make_bucket_number(Node* column, const TimeAxis& axis, std::span<const TimeRange> ranges) {
  std::span<int64> edges = new_array<int64>(2 * static_cast<int>(ranges.size()));
  size_t count = 0;
  for (const TimeRange range : ranges) {
    edges[count++] = range.first;
    if (range.last < axis.all.last) edges[count++] = range.last + 1;
  }
  edges = edges.first(count);
  std::ranges::sort(edges);
  const std::span<Datum> values = new_array<Datum>(static_cast<int>(count));
  std::ranges::transform(edges, values.begin(), [&](int64 edge) { return axis.datum_of(edge); });
  const TypeCacheEntry& type = *lookup_type_cache(axis.type, 0);
  ArrayType* const array = construct_array(values.data(), static_cast<int>(count), axis.type, axis.length,
                                           type.typbyval, type.typalign);
  Const* const thresholds =
      makeConst(get_array_type(axis.type), -1, InvalidOid, -1, PointerGetDatum(array), false, false);
  return make_call(F_WIDTH_BUCKET_ANYCOMPATIBLE_ANYCOMPATIBLEARRAY,
                   lappend(lappend(NIL, column), thresholds));
}

// As a column of the roll-up's own query, and of its base type.
Node* source_column_of(const TimeColumn& column, const TimeAxis& axis) {
  const Var& var = *column.var;
  return applyRelabelType(make_var(var.varattno, var.vartype, var.vartypmod, InvalidOid), axis.type, -1,
                          InvalidOid, COERCE_IMPLICIT_CAST, -1, false);
}

// The columns that come before this one in an index of the table, as the source numbers them.
Bitmapset* columns_that_lead_to(AttrNumber attnum, Oid leaf, Oid source) {
  Bitmapset* leading = nullptr;
  Relation table = table_open(leaf, NoLock);
  for (const Oid id : Each<Oid>(RelationGetIndexList(table))) {
    HeapTuple tuple = SearchSysCache1(INDEXRELID, ObjectIdGetDatum(id));
    if (tuple == nullptr) continue;
    const auto& index = form_of<FormData_pg_index>(tuple);
    Bitmapset* before = nullptr;
    for (int i = 0; i < index.indnkeyatts && index.indkey.values[i] > 0; ++i) {
      const AttrNumber in_source = get_attnum(source, get_attname(leaf, index.indkey.values[i], false));
      if (in_source == attnum) leading = bms_add_members(leading, before);
      before = bms_add_member(before, in_source);
    }
    ReleaseSysCache(tuple);
  }
  table_close(table, NoLock);
  return leading;
}

// Runs a query for the rows in some ranges: once for each if an index finds them, or else once for all.
class RangeQuery {
 public:
  RangeQuery(const Select& select, Node* column, const TimeAxis& axis)
      : select_(select), column_(column), axis_(axis), ends_(makeParamList(2)) {
    select_.parameters = ends_;
    for (const int16 strategy :
         std::array<int16, 2>{BTGreaterEqualStrategyNumber, BTLessEqualStrategyNumber}) {
      const int number = strategy == BTGreaterEqualStrategyNumber ? 1 : 2;
      select_.quals =
          lappend(list_copy(select_.quals), make_comparison(column, strategy, make_param(number, axis.type)));
    }
  }

  void run(std::span<const TimeRange> ranges, Callback<void(TupleTableSlot*)> take) {
    set_range(ranges[ranges.size() / 2]);
    PlannedStmt* const for_one = plan_of(select_);
    if (ranges.size() > 1) {
      set_range({ranges.front().first, ranges.back().last});
      PlannedStmt* const for_all = plan_for_all(ranges);
      const Cost cost_of_one = for_one->planTree->total_cost + cost_of_starting_a_range;
      if (for_all->planTree->total_cost < cost_of_one * static_cast<double>(ranges.size()))
        return run_to_end(for_all, take, ends_);
    }
    for (const TimeRange range : ranges) {
      set_range(range);
      run_to_end(for_one, take, ends_);
    }
  }

 private:
  // With no PARAM_FLAG_CONST the planner uses the values for its estimates alone.
  void set_range(TimeRange range) {
    ends_->params[0] = {axis_.datum_of(range.first), false, 0, axis_.type};
    ends_->params[1] = {axis_.datum_of(range.last), false, 0, axis_.type};
  }

  // The instants in the ranges are those that come after an odd number of their edges.
  PlannedStmt* plan_for_all(std::span<const TimeRange> ranges) const {
    List* const division =
        lappend(lappend(NIL, make_bucket_number(column_, axis_, ranges)), make_int4_const(2));
    Node* const remainder = make_call(F_INT4MOD, division);
    Select all = select_;
    all.quals =
        lappend(list_copy(all.quals), make_comparison(remainder, BTEqualStrategyNumber, make_int4_const(1)));
    return plan_of(all);
  }

  Select select_;
  Node* column_;
  const TimeAxis& axis_;
  ParamListInfo ends_;
};

}  // namespace

SplitGroups::SplitGroups(const RowLayout& layout, List* columns, std::span<const Oid> leaves)
    : layout_(layout),
      leaves_(leaves),
      columns_(new_array<Column*>(list_length(columns))),
      instants_(new_array<NullableDatum>(list_length(columns))) {
  auto place = columns_.begin();
  for (const TimeColumn* const column : Each<TimeColumn*>(columns))
    *place++ = new_object<Column>(Column{GroupFates(*column)});
}

List* SplitGroups::key_bounds() const {
  List* bounds = NIL;
  for (Column* const column : columns_) bounds = list_concat(bounds, column->fates.key_bounds());
  return bounds;
}

GroupFate& SplitGroups::fate_in(Column& column, Row keys) {
  const int index = column.fates.column().key_index;
  return column.fates.of({keys.values[index], keys.nulls[index]});
}

SplitGroups::Fate SplitGroups::fate_of(Row keys) {
  Fate all;
  for (size_t i = 0; i < columns_.size() && !all.is_left_out; ++i) {
    const GroupFate& fate = fate_in(*columns_[i], keys);
    instants_[i] = fate.instant;
    all.is_left_out = fate.kind == GroupFate::Kind::left_out;
    if (fate.kind == GroupFate::Kind::split && all.split_by == nullptr) all.split_by = columns_[i];
  }
  return all;
}

void SplitGroups::note_split(const Group& group) {
  ++split_count_;
  MemoryContext old_context = MemoryContextSwitchTo(memory_);
  for (Column* const column : columns_) {
    GroupFate& fate = fate_in(*column, group.keys());
    if (fate.kind != GroupFate::Kind::split) continue;
    if (!std::exchange(fate.is_listed, true)) column->splits = lappend(column->splits, &fate);
    group.for_each_leaf_among(
        leaves_, [&](size_t place) { fate.leaves = bms_add_member(fate.leaves, static_cast<int>(place)); });
  }
  if (key_values_.empty()) key_values_ = new_array<KeyValues*>(layout_.definition().key_count());
  for (size_t index = 0; index < key_values_.size(); ++index) {
    if (!IsA(layout_.definition().keys[index].expression, Var)) continue;
    if (key_values_[index] == nullptr)
      key_values_[index] = new_object<KeyValues>(layout_, static_cast<int>(index));
    key_values_[index]->add(group.keys());
  }
  MemoryContextSwitchTo(old_context);
}

bool SplitGroups::is_whole(const Group& group) {
  const Fate fate = fate_of(group.keys());
  if (!fate.is_left_out && fate.split_by != nullptr) note_split(group);
  return !fate.is_left_out && fate.split_by == nullptr;
}

SplitGroups::Instants SplitGroups::instants_of_whole_group(Row keys) {
  fate_of(keys);
  return instants_;
}

// The roll-up's own query, grouped by the slice too. Its last columns are an instant of each slice.
Select SplitGroups::counting_of_slices(NeededPartials needed, List* key_filter) const {
  Select select = counting_select(layout_, needed, nullptr);
  select.quals = list_concat(select.quals, over_source_columns(layout_.definition(), key_filter));
  select.may_be_parallel = true;
  for (Column* const column : columns_) {
    const TimeAxis& axis = column->fates.axis();
    Node* const instant = source_column_of(column->fates.column(), axis);
    select.columns = lappend(select.columns, make_aggref(axis.min_aggregate, lappend(NIL, instant), nullptr));
    if (column->splits == NIL) continue;
    const auto slices = slices_in(column->splits, [](const GroupFate& /*fate*/) { return true; });
    select.group_by =
        lappend(select.group_by,
                column->fates.needs_single_instants() ? instant : make_bucket_number(instant, axis, slices));
  }
  return select;
}

void SplitGroups::count_in_leaf(Select select, Column& column, int place, TakeSlice take) {
  const auto ranges = joined_ranges(
      slices_in(column.splits, [&](const GroupFate& fate) { return bms_is_member(place, fate.leaves); }));
  if (ranges.empty()) return;
  const Definition& definition = layout_.definition();
  const Oid leaf = select.table = leaves_[static_cast<size_t>(place)];
  const TimeAxis& axis = column.fates.axis();
  const Bitmapset* const leading =
      columns_that_lead_to(column.fates.column().var->varattno, leaf, definition.source);
  select.quals = list_copy(select.quals);
  for (size_t index = 0; index < key_values_.size(); ++index) {
    if (key_values_[index] == nullptr ||
        !bms_is_member(node_as<Var>(definition.keys[index].expression)->varattno, leading))
      continue;
    if (Node* const qual = key_values_[index]->qual()) select.quals = lappend(select.quals, qual);
  }
  // The column goes with the others while they get the leaf's numbers.
  select.columns = lappend(list_copy(select.columns), source_column_of(column.fates.column(), axis));
  renumber_columns(select,
                   [&](AttrNumber attnum) { return column_in_partition(leaf, definition.source, attnum); });
  Node* const instant = node_as(llast(select.columns));
  select.columns = list_delete_last(select.columns);

  const size_t first_instant = static_cast<size_t>(list_length(select.columns)) - columns_.size();
  RangeQuery(select, instant, axis).run(ranges, [&](TupleTableSlot* slot) {
    const Row row = row_in(slot);
    source_row_count_ += DatumGetInt64(row.values[layout_.partial_column(0)]);
    // The ranges can have rows of other groups too.
    const Fate fate = fate_of(row);
    if (fate.is_left_out || fate.split_by != &column) return;
    for (size_t i = 0; i < instants_.size(); ++i)
      instants_[i] = {row.values[first_instant + i], row.nulls[first_instant + i]};
    take(row, instants_);
  });
}

void SplitGroups::count(NeededPartials needed, List* key_filter, TakeSlice take) {
  if (split_count_ == 0) return;
  const Select select = counting_of_slices(needed, key_filter);
  const int nest_level = NewGUCNestLevel();
  // The planner expects a group for nearly every row, as it cannot see through the key.
  for (const char* const sorting : {"enable_sort", "enable_incremental_sort"}) override_guc(sorting, "off");
  MemoryContext leaf_memory = new_memory_context();
  MemoryContext old_context = MemoryContextSwitchTo(leaf_memory);
  for (Column* const column : columns_) {
    for (int place = 0; place < static_cast<int>(leaves_.size()); ++place) {
      count_in_leaf(select, *column, place, take);
      MemoryContextReset(leaf_memory);
    }
  }
  MemoryContextSwitchTo(old_context);
  AtEOXact_GUC(true, nest_level);
}

}  // namespace ballpark::postgres

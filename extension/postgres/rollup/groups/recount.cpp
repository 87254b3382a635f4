#include "rollup/groups/recount.hpp"

#include "rollup/groups/counting.hpp"
#include "scan/page_scan.hpp"
#include "server/identity.hpp"

extern "C" {
#include <optimizer/cost.h>
}

namespace ballpark::postgres {
namespace {

constexpr size_t most_listed_bytes = size_t{4} << 20U;
// About a fifth of a millisecond, in the planner's units.
constexpr Cost cost_of_planning = 25;
// The sketches of so small a group take far less memory than the planner assumes.
constexpr int64 most_rows_of_a_small_group = 100;
constexpr int most_leaves_in_one_query = 8;
constexpr int64 most_rows_in_bulk_memory_at_once = 2'000'000;

bool reads_whole_table(PlannedStmt& plan) {
  Plan* const scan = lowest_node(plan.planTree);
  return IsA(scan, SeqScan) || is_page_scan(scan);
}

}  // namespace

Recount::Recount(const RowLayout& layout, NeededPartials needed, std::span<const Oid> leaves,
                 List* key_filter, Wanted wanted)
    : layout_(layout),
      needed_(needed),
      leaves_(leaves),
      key_filter_(key_filter),
      wanted_(wanted),
      is_leaf_wanted_(new_array<bool>(static_cast<int>(leaves.size()))) {
  std::ranges::fill(is_leaf_wanted_, wanted == Wanted::all_but_listed_groups);
}

void Recount::sort_row(Row row) {
  if (sorted_ == nullptr) {
    MemoryContext old_context = MemoryContextSwitchTo(memory_);
    sorted_ = layout_.begin_sort();
    slot_ = MakeSingleTupleTableSlot(layout_.columns(), &TTSOpsVirtual);
    MemoryContextSwitchTo(old_context);
  }
  tuplesort_puttupleslot(sorted_, store_row(row, slot_));
}

void Recount::take_counted(Row row) { readers_take_ != nullptr ? (*readers_take_)(row) : sort_row(row); }

void Recount::list(const Group& group) {
  const Row keys = layout_.new_row();
  layout_.copy_keys(group.keys(), keys);
  keys.values[layout_.flag_column()] = BoolGetDatum(true);
  keys.nulls[layout_.flag_column()] = false;
  sort_row(keys);
  if (wanted_ == Wanted::all_but_listed_groups) return;

  listed_rows_ += std::max<int64>(group.row_count(), 1);
  group.for_each_leaf_among(leaves_, [&](size_t place) { is_leaf_wanted_[place] = true; });
  MemoryContext group_memory = MemoryContextSwitchTo(memory_);
  if (listed_count_++ == 0) {
    key_values_ = new_array<KeyValues*>(layout_.definition().key_count());
    int index = 0;
    for (KeyValues*& values : key_values_) values = new_object<KeyValues>(layout_, index++);
  }
  if (listed_bytes_ < most_listed_bytes) {
    const ListedGroup listed{layout_.new_row(), list_copy(group.leaves())};
    layout_.copy_keys(keys, listed.keys);
    listed_ = lappend(listed_, new_object<ListedGroup>(listed));
    listed_bytes_ +=
        heap_compute_data_size(layout_.columns(), keys.values, keys.nulls) +
        2 * sizeof(Datum) * static_cast<size_t>(layout_.columns()->natts + list_length(listed.leaves));
  }
  MemoryContextSwitchTo(group_memory);
  for (KeyValues* const values : key_values_) values->add(keys);
}

bool Recount::are_most_rows_wanted() const { return other_rows_ && *other_rows_ <= listed_rows_ / 8; }

Select Recount::select_for(Oid leaf, List* key_quals) const {
  const Definition& definition = layout_.definition();
  Select select =
      counting_select(layout_, needed_, leaf == definition.source ? nullptr : make_oid_const(leaf));
  select.quals =
      list_concat(list_concat(select.quals, key_quals), over_source_columns(definition, key_filter_));
  select.quals = list_concat(select.quals, readers_quals_);
  renumber_columns(select,
                   [&](AttrNumber attnum) { return column_in_partition(leaf, definition.source, attnum); });
  select.table = leaf;
  select.may_be_parallel = true;
  return select;
}

PlannedStmt* Recount::plan_for(Oid leaf, List* key_quals) const {
  return plan_of(select_for(leaf, key_quals));
}

// False if the plan fails on its data, which may be the fault of only one group.
bool Recount::try_count(PlannedStmt* plan) {
  const auto run = [&](RowCallback take) {
    run_to_end(plan, [&](TupleTableSlot* slot) { take(row_in(slot)); });
  };
  const auto sort = [&](Row row) { take_counted(row); };
  // In parallel mode the error is the server's own.
  if (can_fail_to_merge(layout_.definition(), needed_) && !IsInParallelMode())
    return try_counting(layout_, run, sort);
  run(sort);
  return true;
}

void Recount::count_each_row_alone(Select select) {
  select.group_by =
      lappend(list_copy(select.group_by), make_var(SelfItemPointerAttributeNumber, TIDOID, -1, InvalidOid));
  run_to_end(plan_of(select), [&](TupleTableSlot* slot) { take_counted(row_in(slot)); });
}

void Recount::count(Oid leaf, List* key_quals, PlannedStmt* plan) {
  if (!try_count(plan)) count_each_row_alone(select_for(leaf, key_quals));
}

// Leaves that take long are counted side by side, by workers that start once for them all.
void Recount::count_now_or_later(Oid leaf, List* key_quals, PlannedStmt* plan) {
  const bool is_long = plan->parallelModeNeeded || plan->planTree->total_cost > 10 * parallel_setup_cost;
  if (!is_long || postponed_.size() <= 1 || readers_take_ != nullptr) return count(leaf, key_quals, plan);
  MemoryContext leaf_memory = MemoryContextSwitchTo(memory_);
  postponed_[postponed_count_++] = select_for(leaf, key_quals);
  MemoryContextSwitchTo(leaf_memory);
  if (postponed_count_ == postponed_.size()) count_postponed_leaves();
}

void Recount::count_postponed_leaves() {
  const std::span<const Select> selects = postponed_.first(std::exchange(postponed_count_, 0));
  if (selects.empty()) return;
  PlannedStmt* const usual = plan_of_all(selects);
  // Once the planner has shared a leaf among workers, it no longer tries giving each worker whole leaves.
  const int nest_level = NewGUCNestLevel();
  for (const char* const least_size : {"min_parallel_table_scan_size", "min_parallel_index_scan_size"})
    override_guc(least_size, "1TB");
  PlannedStmt* const by_whole_leaves = plan_of_all(selects);
  AtEOXact_GUC(true, nest_level);
  if (try_count(by_whole_leaves->planTree->total_cost < usual->planTree->total_cost ? by_whole_leaves
                                                                                    : usual))
    return;
  for (const Select& select : selects) {
    if (!try_count(plan_of(select))) count_each_row_alone(select);
  }
}

// The keys' values would rule out little, and mislead the planner, which takes them to narrow the filter
// further. They are worth it only if they let it use an index.
void Recount::count_most_rows(Oid leaf) {
  PlannedStmt* const by_filter = plan_for(leaf, NIL);
  if (key_filter_ != NIL && reads_whole_table(*by_filter)) {
    PlannedStmt* const by_keys = plan_for(leaf, key_quals_);
    if (!reads_whole_table(*by_keys)) return count_now_or_later(leaf, key_quals_, by_keys);
  }
  count_now_or_later(leaf, NIL, by_filter);
}

// One query for all the values of each key can read many groups that are not wanted, and one for each group
// can read the table many times. The planner's costs decide.
void Recount::count_listed_groups(Oid leaf) {
  if (are_most_rows_wanted()) return count_most_rows(leaf);
  PlannedStmt* const all_at_once = plan_for(leaf, key_quals_);
  const auto count_all_at_once = [&] { count_now_or_later(leaf, key_quals_, all_at_once); };
  if (!do_quals_pass_other_groups_ || list_length(listed_) < listed_count_) return count_all_at_once();

  List* groups = NIL;
  for (ListedGroup* const group : Each<ListedGroup*>(listed_)) {
    if (group->leaves == NIL || list_member_oid(group->leaves, leaf)) groups = lappend(groups, group);
  }
  if (groups == NIL) return count_all_at_once();
  const auto quals_for = [&](const ListedGroup* group) {
    return quals_for_group(layout_.definition().key_expressions(), group->keys);
  };
  const Cost cost_of_one =
      plan_for(leaf, quals_for(static_cast<ListedGroup*>(linitial(groups))))->planTree->total_cost;
  if ((cost_of_one + cost_of_planning) * list_length(groups) >= all_at_once->planTree->total_cost) {
    return count_all_at_once();
  }
  MemoryContext plan_memory = new_memory_context();
  MemoryContext old_context = MemoryContextSwitchTo(plan_memory);
  for (const ListedGroup* const group : Each<ListedGroup*>(groups)) {
    List* const quals = quals_for(group);
    count(leaf, quals, plan_for(leaf, quals));
    MemoryContextReset(plan_memory);
  }
  MemoryContextSwitchTo(old_context);
}

void Recount::prepare_for_listed_groups() {
  double combinations = 1;
  for (const KeyValues* const values : key_values_) {
    if (Node* const qual = values->qual()) key_quals_ = lappend(key_quals_, qual);
    combinations *= values->count();
  }
  do_quals_pass_other_groups_ = list_length(key_quals_) < layout_.definition().key_count() ||
                                combinations != static_cast<double>(listed_count_);
  const bool has_only_small_groups = (are_most_rows_wanted() || !do_quals_pass_other_groups_) &&
                                     listed_rows_ <= most_rows_of_a_small_group * listed_count_;
  if (has_only_small_groups) allow_bulk_memory();
  if (max_parallel_workers_per_gather > 0 && leaves_.size() > 1 &&
      (!has_only_small_groups || listed_rows_ <= most_rows_in_bulk_memory_at_once)) {
    postponed_ = new_array<Select>(most_leaves_in_one_query);
  }
}

void Recount::merge_sorted_rows(Callback<void(Group&)> take) {
  tuplesort_performsort(sorted_);
  TupleTableSlot* const slot = MakeSingleTupleTableSlot(layout_.columns(), &TTSOpsMinimalTuple);
  const auto next = [&] {
    const bool has_row = tuplesort_gettupleslot(sorted_, true, false, slot, nullptr);
    if (has_row) slot_getallattrs(slot);
    return has_row;
  };
  Group group(layout_, needed_);
  for (bool has_row = next(); has_row;) {
    CHECK_FOR_INTERRUPTS();
    group.start(row_in(slot));
    MemoryContext old_context = MemoryContextSwitchTo(group.memory());
    bool is_listed = false;
    bool has_keys_of_a_row = slot->tts_isnull[layout_.flag_column()];

    for (; has_row && layout_.compare_keys(row_in(slot), group.keys()) == 0; has_row = next()) {
      if (slot->tts_isnull[layout_.flag_column()]) {
        // Equal keys can differ, as 1.0 and 1.00 do, and the listed ones may be those of a deleted row.
        if (!std::exchange(has_keys_of_a_row, true)) group.start(row_in(slot));
        group.add(Origin::counted, row_in(slot));
      } else {
        is_listed = true;
      }
    }
    if (is_listed == (wanted_ == Wanted::listed_groups) && group.row_count() > 0) take(group);
    MemoryContextSwitchTo(old_context);
  }
  ExecDropSingleTupleTableSlot(slot);
  ExecDropSingleTupleTableSlot(slot_);
  tuplesort_end(sorted_);
}

void Recount::count_leaf(Oid leaf) {
  wanted_ == Wanted::listed_groups ? count_listed_groups(leaf) : count(leaf, NIL, plan_for(leaf, NIL));
}

void Recount::count_locked_leaves(List* leaves) {
  // So that a partition whose bounds rule out the wanted keys is not read.
  if (leaves_.front() != layout_.definition().source) override_guc("constraint_exclusion", "on");
  MemoryContext leaf_memory = new_memory_context();
  MemoryContext old_context = MemoryContextSwitchTo(leaf_memory);
  for (const Oid leaf : Each<Oid>(leaves)) {
    count_leaf(leaf);
    MemoryContextReset(leaf_memory);
  }
  count_postponed_leaves();
  MemoryContextSwitchTo(old_context);
}

void Recount::run(Callback<void(Group&)> take, LeafReader* reader) {
  List* leaves = NIL;
  for (size_t index = 0; index < leaves_.size(); ++index) {
    if (is_leaf_wanted_[index]) leaves = lappend_oid(leaves, leaves_[index]);
  }
  if (leaves != NIL) {
    const int nest_level = NewGUCNestLevel();
    wanted_ == Wanted::listed_groups ? prepare_for_listed_groups() : allow_bulk_memory();
    const auto count_for_reader = [&](Oid leaf, List* quals, RowCallback readers_take) {
      readers_quals_ = quals;
      readers_take_ = &readers_take;
      count_leaf(leaf);
      readers_take_ = nullptr;
    };
    const auto keep = [&](Row row) { sort_row(row); };
    reader == nullptr ? count_locked_leaves(leaves)
                      : reader->read(leaves, layout_.columns(), count_for_reader, keep);
    AtEOXact_GUC(true, nest_level);
  }
  if (sorted_ != nullptr) merge_sorted_rows(take);
}

}  // namespace ballpark::postgres

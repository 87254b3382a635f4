#include "scan/page_aggregate.hpp"

#include "scan/batch_aggregate.hpp"
#include "scan/page_scan.hpp"

extern "C" {
#include <commands/explain.h>
#if PG_VERSION_NUM >= 180000
#include <commands/explain_format.h>
#endif
#include <executor/nodeHash.h>
#include <utils/datum.h>
}

// The node's scan tuple has the input's columns, and then the partial results. setrefs.c points the target
// list at it, and also `custom_exprs`, which holds the arguments and the FILTER of each aggregate.

namespace ballpark::postgres {
namespace {

constexpr const char* page_aggregate_name = "Page Aggregate";

struct PageAggregateState {
  CustomScanState node;
  // Its memory holds the groups and their states.
  ExprContext* state_context;
  GroupTable* groups;
  // One for each transition state, which several Aggrefs may share.
  std::span<BatchAggregate*> aggregates;
  // The place in `aggregates` of each partial result.
  std::span<size_t> result_places;
  Batch mailbox;
  // For the rows that come one at a time.
  std::span<Column*> single_row;
  size_t group_limit;

  GroupTable::Group* next_to_return;
  // How many of its partial results have gone in earlier rows.
  size_t returned_results;
  bool is_input_done;
  int64 fill_count;
  size_t peak_memory;
};

PageAggregateState& page_aggregate_in(CustomScanState* node) {
  return *reinterpret_cast<PageAggregateState*>(node);
}

void start_aggregates(PageAggregateState& state, const CustomScan& plan, TupleTableSlot* input_slot) {
  const int result_count = list_length(plan.custom_exprs);
  const std::span<BatchAggregate*> aggregates = new_array<BatchAggregate*>(result_count);
  const std::span<int> transition_numbers = new_array<int>(result_count);
  state.result_places = new_array<size_t>(result_count);
  size_t count = 0;
  for (int i = 0; i < result_count; ++i) {
    const int column = static_cast<int>(state.single_row.size()) + i;
    Aggref* const aggref =
        copy_of(node_as<Aggref>(node_as<TargetEntry>(list_nth(plan.custom_scan_tlist, column))->expr));
    const std::span<int> known = transition_numbers.first(count);
    const auto place = static_cast<size_t>(std::ranges::find(known, aggref->aggtransno) - known.begin());
    state.result_places[static_cast<size_t>(i)] = place;
    if (place < count) continue;
    List* const inputs = node_as<List>(list_nth(plan.custom_exprs, i));
    aggref->args = static_cast<List*>(linitial(inputs));
    aggref->aggfilter = static_cast<Expr*>(lsecond(inputs));
    transition_numbers[place] = aggref->aggtransno;
    aggregates[count++] =
        new_object<BatchAggregate>(aggref, place, &state.node.ss.ps, input_slot, state.state_context);
  }
  state.aggregates = aggregates.first(count);
}

void begin_page_aggregate(CustomScanState* node, EState* executor, int flags) {
  PageAggregateState& state = page_aggregate_in(node);
  const CustomScan& plan = *node_as<CustomScan>(node->ss.ps.plan);
  outerPlanState(node) = ExecInitNode(outerPlan(&plan), executor, flags);
  connect_page_scans(outerPlanState(node), &state.mailbox);
  state.state_context = CreateWorkExprContext(executor);
  state.group_limit = static_cast<size_t>(intVal(linitial(plan.custom_private)));
  const int input_count = list_length(plan.custom_scan_tlist) - list_length(plan.custom_exprs);
  state.single_row = new_array<Column*>(input_count);

  TupleDesc columns = node->ss.ss_ScanTupleSlot->tts_tupleDescriptor;
  start_aggregates(state, plan, ExecInitExtraTupleSlot(executor, columns, &TTSOpsVirtual));
  const std::span<TransitionState> initial =
      new_array<TransitionState>(static_cast<int>(state.aggregates.size()));
  for (size_t i = 0; i < initial.size(); ++i) initial[i] = state.aggregates[i]->transition().initial_state();

  // Not every column is a key: for `SELECT f(x) + 1 ... GROUP BY f(x)` the planner asks for `x` too.
  Bitmapset* keys = nullptr;
  for (TargetEntry* const target : Each<TargetEntry*>(plan.scan.plan.targetlist)) {
    if (target->ressortgroupref != 0) keys = bms_add_members(keys, pull_attnums(node_as(target)));
  }
  Bitmapset* others = bms_del_members(pull_attnums(node_as(plan.scan.plan.targetlist)), keys);
  for (int number = input_count + 1; number <= columns->natts; ++number)
    others = bms_del_member(others, number);
  state.groups =
      new_object<GroupTable>(columns, keys, others, initial, state.state_context->ecxt_per_tuple_memory);
}

// Has no rows at the end of the input.
Batch next_batch(PageAggregateState& state) {
  state.mailbox = {};
  TupleTableSlot* const row = ExecProcNode(outerPlanState(&state.node));
  if (TupIsNull(row) || !state.mailbox.rows.empty()) return state.mailbox;
  slot_getallattrs(row);
  for (size_t i = 0; i < state.single_row.size(); ++i) {
    Column*& column = state.single_row[i];
    if (column == nullptr) column = new_object<Column>();
    column->values[0] = row->tts_values[i];
    column->may_have_nulls = column->nulls[0] = row->tts_isnull[i];
  }
  return {state.single_row, first_rows(1)};
}

size_t memory_of_groups(const PageAggregateState& state) {
  return MemoryContextMemAllocated(state.state_context->ecxt_per_tuple_memory, true);
}

// A hash aggregate lets the states of up to `group_limit` groups grow as they will, and takes no new group
// once its memory is full. Doing the same keeps this node from merging partial states where the server's own
// plan would not have spilled.
void fill_groups(PageAggregateState& state) {
  const size_t memory_limit = get_hash_memory_limit();
  for (bool is_full = false; !is_full;) {
    const Batch batch = next_batch(state);
    state.is_input_done = batch.rows.empty();
    if (state.is_input_done) break;
    const size_t old_size = state.groups->size();
    const PerRow<TransitionState*>& groups = state.groups->find(batch);
    for (BatchAggregate* const aggregate : state.aggregates) aggregate->add(batch, groups);
    const size_t size = state.groups->size();
    is_full =
        size > 1 && (size > old_size || size > state.group_limit) && memory_of_groups(state) > memory_limit;
  }
  ++state.fill_count;
  state.peak_memory = std::max(state.peak_memory, memory_of_groups(state));
  state.next_to_return = state.groups->first();
}

void drop_groups(PageAggregateState& state) {
  ReScanExprContext(state.state_context);
  state.groups->forget_groups();
  state.next_to_return = nullptr;
  state.returned_results = 0;
}

// The nodes above copy a row whole, which fails beyond 1 GB. So large results go in several rows of the same
// group, each with NULL for the rest, which every combine function passes over.
void put_results(PageAggregateState& state, TupleTableSlot* slot) {
  const size_t most_bytes = std::min<size_t>(get_hash_memory_limit(), MaxAllocSize / 2);
  const TransitionState* const states = state.groups->states_of(state.next_to_return);
  const size_t first = std::exchange(state.returned_results, 0);
  size_t bytes = 0;
  for (size_t i = first; i < state.result_places.size(); ++i) {
    const size_t place = state.result_places[i];
    const size_t column = state.single_row.size() + i;
    const NullableDatum result = state.aggregates[place]->transition().partial_result(states[place]);
    const FormData_pg_attribute& type = *TupleDescAttr(slot->tts_tupleDescriptor, static_cast<int>(column));
    if (!result.isnull) bytes += datumGetSize(result.value, type.attbyval, type.attlen);
    if (i > first && bytes > most_bytes) {
      state.returned_results = i;
      return;
    }
    slot->tts_values[column] = result.value;
    slot->tts_isnull[column] = result.isnull;
  }
  state.next_to_return = state.next_to_return->next;
}

TupleTableSlot* project_next_row(PageAggregateState& state) {
  ScanState& scan = state.node.ss;
  ExprContext* const context = scan.ps.ps_ExprContext;
  ResetExprContext(context);
  TupleTableSlot* const slot = ExecStoreAllNullTuple(scan.ss_ScanTupleSlot);
  state.groups->put_values(state.next_to_return, slot);
  MemoryContext callers_memory = MemoryContextSwitchTo(context->ecxt_per_tuple_memory);
  put_results(state, slot);
  MemoryContextSwitchTo(callers_memory);
  context->ecxt_scantuple = slot;
  return scan.ps.ps_ProjInfo == nullptr ? slot : ExecProject(scan.ps.ps_ProjInfo);
}

// With no input it returns no row, from which a final aggregate with no GROUP BY still makes its one.
TupleTableSlot* next_partial_group(CustomScanState* node) {
  PageAggregateState& state = page_aggregate_in(node);
  if (state.next_to_return == nullptr) {
    drop_groups(state);
    if (!state.is_input_done) fill_groups(state);
    if (state.next_to_return == nullptr) return nullptr;
  }
  return project_next_row(state);
}

const CustomExecMethods page_aggregate_execution = [] {
  CustomExecMethods methods{};
  methods.CustomName = page_aggregate_name;
  methods.BeginCustomScan = begin_page_aggregate;
  methods.ExecCustomScan = next_partial_group;
  methods.EndCustomScan = [](CustomScanState* node) { ExecEndNode(outerPlanState(node)); };
  methods.ReScanCustomScan = [](CustomScanState* node) {
    drop_groups(page_aggregate_in(node));
    page_aggregate_in(node).is_input_done = false;
    if (outerPlanState(node)->chgParam == nullptr) ExecReScan(outerPlanState(node));
  };
  methods.ExplainCustomScan = [](CustomScanState* node, List* /*ancestors*/, ExplainState* explanation) {
    const PageAggregateState& state = page_aggregate_in(node);
    if (!explanation->analyze || state.fill_count == 0) return;
    ExplainPropertyInteger("Batches", nullptr, state.fill_count, explanation);
    ExplainPropertyInteger("Peak Memory Usage", "kB", static_cast<int64>((state.peak_memory + 1023) / 1024),
                           explanation);
  };
  return methods;
}();

const CustomScanMethods page_aggregate_planning{page_aggregate_name,
                                                new_scan_state<PageAggregateState, page_aggregate_execution>};

Plan* plan_page_aggregate(PlannerInfo* root, RelOptInfo* /*rel*/, CustomPath* path, List* targetlist,
                          List* /*quals*/, List* children) {
  CustomScan* const plan = makeNode(CustomScan);
  plan->methods = &page_aggregate_planning;
  plan->scan.plan.targetlist = targetlist;
  plan->custom_private = path->custom_private;
  outerPlan(plan) = with_page_scans(root, node_as<Plan>(linitial(children)));
  List* columns = copy_of(outerPlan(plan)->targetlist);
  for (Expr* const output : Each<Expr*>(path->path.pathtarget->exprs)) {
    if (!IsA(output, Aggref)) continue;
    const Aggref& aggref = *node_as<Aggref>(output);
    const auto number = static_cast<AttrNumber>(list_length(columns) + 1);
    columns = lappend(columns, makeTargetEntry(copy_of(output), number, nullptr, false));
    plan->custom_exprs = lappend(plan->custom_exprs, lappend(lappend(NIL, aggref.args), aggref.aggfilter));
  }
  plan->custom_scan_tlist = columns;
  return &plan->scan.plan;
}

}  // namespace

const CustomPathMethods page_aggregate_path_methods{page_aggregate_name, plan_page_aggregate, nullptr};

void register_page_aggregate() { RegisterCustomScanMethods(&page_aggregate_planning); }

int most_hashed_groups(int transition_count, int input_width, size_t state_bytes) {
  const size_t entry_bytes =
      hash_agg_entry_size(transition_count, static_cast<size_t>(input_width), state_bytes);
  return static_cast<int>(std::clamp<size_t>(get_hash_memory_limit() / entry_bytes, 1, INT_MAX));
}

}  // namespace ballpark::postgres

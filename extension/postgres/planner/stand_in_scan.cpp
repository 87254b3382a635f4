#include "planner/stand_in_scan.hpp"

#include "planner/grouping.hpp"
#include "planner/time/split_groups.hpp"
#include "rollup/reading/read.hpp"
#include "server/custom_scan.hpp"
#include "server/identity.hpp"

extern "C" {
#include <commands/explain.h>
#if PG_VERSION_NUM >= 180000
#include <commands/explain_format.h>
#include <commands/explain_state.h>
#endif
#include <optimizer/restrictinfo.h>
}

namespace ballpark::postgres {
namespace {

constexpr const char* stand_in_scan_name = "Roll-up Groups";

// The members of custom_private. Each is a list, because Citus assumes that the first is a Node.
enum StandInScanMember : uint8_t {
  view_member,
  tables_member,
  places_member,
  filter_member,
  time_columns_member,
  time_parameters_member,
  parameters_member,
  columns_member
};

List* member_of(List* members, StandInScanMember member) {
  return static_cast<List*>(list_nth(members, member));
}

struct StandInScanState {
  CustomScanState node;
  // Those of the filter, and then those of the time columns.
  List* parameters;
  // Null until the groups have been read.
  Tuplestorestate* groups;
  TupleTableSlot* stored_slot;
  // The scan's row is the stored one, and then the values of the shared parameters.
  Row row;
  MemoryContext parameter_memory;
  // For EXPLAIN, of all the reads so far.
  int64 whole_groups;
  int64 split_groups;
  int64 source_rows;
};

StandInScanState& stand_in_scan_in(void* node) { return *static_cast<StandInScanState*>(node); }

// Whether the quals and outputs read it from a column of the scan, and do not work it out again for each
// group. An index scan too calls a stable function once. The server allows no subquery's Param in such a
// column.
bool is_shared(Node* parameter) { return !IsA(parameter, Param) && !may_hold_a_subquery(parameter); }

// With the reader's rights.
std::span<NullableDatum> work_out_parameters(const StandInScanState& state) {
  MemoryContextReset(state.parameter_memory);
  MemoryContext old_context = MemoryContextSwitchTo(state.parameter_memory);
  int column = state.stored_slot->tts_tupleDescriptor->natts;
  const std::span<NullableDatum> values = new_array<NullableDatum>(list_length(state.parameters));
  NullableDatum* value = values.data();
  for (ExprState* const parameter : Each<ExprState*>(state.parameters)) {
    value->value = ExecEvalExpr(parameter, state.node.ss.ps.ps_ExprContext, &value->isnull);
    if (is_shared(node_as(parameter->expr))) {
      state.row.values[column] = value->value;
      state.row.nulls[column++] = value->isnull;
    }
    ++value;
  }
  MemoryContextSwitchTo(old_context);
  return values;
}

List* bound_time_columns(List* members, std::span<const NullableDatum> values) {
  const TimeTerms time =
      TimeTerms::from(member_of(members, time_columns_member), member_of(members, time_parameters_member));
  values = values.last(static_cast<size_t>(list_length(time.parameters)));
  return time.bind([&](int index) {
    return make_const_like(node_as(list_nth(time.parameters, index)), values[static_cast<size_t>(index)]);
  });
}

NeededPartials partials_at(const List* places, const Definition& definition) {
  Bitmapset* partials = nullptr;
  for (int i = 0; i < list_length(places); ++i) {
    const int index = list_nth_int(places, i) - definition.key_count();
    if (index >= 0) partials = bms_add_member(partials, index);
  }
  return NeededPartials::at_least(definition, partials);
}

void store_groups(StandInScanState& state) {
  List* const members = node_as<CustomScan>(state.node.ss.ps.plan)->custom_private;
  const List* const places = member_of(members, places_member);
  state.groups = tuplestore_begin_heap(false, false, work_mem);
  MemoryContext memory = new_memory_context();
  MemoryContext old_context = MemoryContextSwitchTo(memory);
  const std::span<NullableDatum> values = work_out_parameters(state);
  List* const filter = bind_key_filter(member_of(members, filter_member), values);
  List* const time_columns = bound_time_columns(members, values);
  const Rollup rollup =
      open_rollup(rollup_name_of(linitial_oid(member_of(members, view_member)), parts::view));
  run_as(rollup.owner, [&] {
    const RowLayout layout(read_definition(rollup));
    const NeededPartials needed = partials_at(places, layout.definition());
    const Row given{new_array<Datum>(list_length(places)).data(),
                    new_array<bool>(list_length(places)).data()};
    const auto store = [&](Row row, SplitGroups::Instants instants) {
      for (int i = 0; i < list_length(places); ++i) {
        const int place = list_nth_int(places, i);
        given.values[i] = place < 0 ? instants[static_cast<size_t>(-1 - place)].value : row.values[place];
        given.nulls[i] = place < 0 ? instants[static_cast<size_t>(-1 - place)].isnull : row.nulls[place];
      }
      tuplestore_putvalues(state.groups, state.stored_slot->tts_tupleDescriptor, given.values, given.nulls);
    };
    const Verdict verdict = judge_for_reading(rollup, member_of(members, tables_member));
    SplitGroups split(layout, time_columns, verdict.leaves);
    const auto store_whole = [&](Row row) {
      // A roll-up with no keys has a row even if the source has none.
      if (DatumGetInt64(row.values[layout.partial_column(0)]) <= 0) return;
      ++state.whole_groups;
      store(row, split.instants_of_whole_group(row));
    };
    const auto is_whole = [&](const Group& group) { return split.is_whole(group); };
    const GroupTest test = is_whole;
    read_groups(rollup, layout, verdict, needed, list_concat_copy(filter, split.key_bounds()), store_whole,
                &test);
    split.count(needed, filter, store);
    state.split_groups += split.split_count();
    state.source_rows += split.source_row_count();
  });
  MemoryContextSwitchTo(old_context);
  MemoryContextDelete(memory);
}

TupleTableSlot* next_group(ScanState* scan) {
  StandInScanState& state = stand_in_scan_in(scan);
  if (state.groups == nullptr) store_groups(state);
  if (!tuplestore_gettupleslot(state.groups, true, false, state.stored_slot)) return nullptr;
  slot_getallattrs(state.stored_slot);
  std::copy_n(state.stored_slot->tts_values, state.stored_slot->tts_nvalid, state.row.values);
  std::copy_n(state.stored_slot->tts_isnull, state.stored_slot->tts_nvalid, state.row.nulls);
  return store_row(state.row, scan->ss_ScanTupleSlot);
}

void forget_groups(CustomScanState* node) {
  StandInScanState& state = stand_in_scan_in(node);
  ExecClearTuple(state.stored_slot);
  if (state.groups != nullptr) tuplestore_end(std::exchange(state.groups, nullptr));
}

const CustomExecMethods stand_in_scan_execution = [] {
  CustomExecMethods methods{};
  methods.CustomName = stand_in_scan_name;
  methods.BeginCustomScan = [](CustomScanState* node, EState* estate, int /*flags*/) {
    StandInScanState& state = stand_in_scan_in(node);
    const CustomScan& plan = *node_as<CustomScan>(node->ss.ps.plan);
    state.parameters = ExecInitExprList(member_of(plan.custom_private, parameters_member), &node->ss.ps);
    state.parameter_memory = new_memory_context();
    const int stored_count = list_length(member_of(plan.custom_private, places_member));
    TupleDesc stored = ExecTypeFromTL(list_truncate(list_copy(plan.custom_scan_tlist), stored_count));
    state.stored_slot = ExecInitExtraTupleSlot(estate, stored, &TTSOpsMinimalTuple);
    const int column_count = list_length(plan.custom_scan_tlist);
    state.row = {new_array<Datum>(column_count).data(), new_array<bool>(column_count).data()};
  };
  methods.ExecCustomScan = scan_with<next_group>;
  methods.EndCustomScan = forget_groups;
  methods.ReScanCustomScan = [](CustomScanState* node) {
    StandInScanState& state = stand_in_scan_in(node);
    if (node->ss.ps.chgParam != nullptr && state.parameters != NIL) forget_groups(node);
    if (state.groups != nullptr) tuplestore_rescan(state.groups);
  };
  methods.ExplainCustomScan = [](CustomScanState* node, List* /*ancestors*/, ExplainState* es) {
    const StandInScanState& state = stand_in_scan_in(node);
    if (!es->analyze ||
        member_of(node_as<CustomScan>(node->ss.ps.plan)->custom_private, time_columns_member) == NIL)
      return;
    ExplainPropertyInteger("Whole Groups", nullptr, state.whole_groups, es);
    ExplainPropertyInteger("Split Groups", nullptr, state.split_groups, es);
    ExplainPropertyInteger("Source Rows", nullptr, state.source_rows, es);
  };
  return methods;
}();

const CustomScanMethods stand_in_scan_planning{stand_in_scan_name,
                                               new_scan_state<StandInScanState, stand_in_scan_execution>};

Plan* plan_stand_in_scan(PlannerInfo* /*root*/, RelOptInfo* /*rel*/, CustomPath* path, List* tlist,
                         List* quals, List* /*children*/) {
  CustomScan* const plan = makeNode(CustomScan);
  plan->methods = &stand_in_scan_planning;
  plan->flags = path->flags;
  plan->scan.plan.targetlist = tlist;
  plan->scan.plan.qual = extract_actual_clauses(quals, false);
  plan->custom_scan_tlist = add_to_flat_tlist(NIL, member_of(path->custom_private, columns_member));
  for (Node* const parameter : Each<Node*>(member_of(path->custom_private, parameters_member))) {
    const auto resno = static_cast<AttrNumber>(list_length(plan->custom_scan_tlist) + 1);
    if (is_shared(parameter)) {
      plan->custom_scan_tlist = lappend(
          plan->custom_scan_tlist, makeTargetEntry(node_as<Expr>(copy_of(parameter)), resno, nullptr, false));
    } else {
      // So that the server knows which Params the node depends on.
      plan->custom_exprs = lappend(plan->custom_exprs, copy_of(parameter));
    }
  }
  plan->custom_private = list_truncate(list_copy(path->custom_private), columns_member);
  return &plan->scan.plan;
}

const CustomPathMethods stand_in_scan_paths{stand_in_scan_name, plan_stand_in_scan, nullptr};

}  // namespace

void register_stand_in_scan() { RegisterCustomScanMethods(&stand_in_scan_planning); }

Path* make_stand_in_scan_path(RelOptInfo* rel, const StandInScan& scan) {
  CustomPath* const path = makeNode(CustomPath);
  path->path.pathtype = T_CustomScan;
  path->path.parent = rel;
  path->path.pathtarget = rel->reltarget;
  path->flags = CUSTOMPATH_SUPPORT_PROJECTION;
  path->methods = &stand_in_scan_paths;
  for (List* const member :
       {lappend_oid(NIL, scan.view), scan.tables, scan.places, scan.filter.quals, scan.time.columns_to_list(),
        scan.time.parameters, list_concat_copy(scan.filter.parameters, scan.time.parameters), scan.columns}) {
    path->custom_private = lappend(path->custom_private, member);
  }
  return &path->path;
}

}  // namespace ballpark::postgres

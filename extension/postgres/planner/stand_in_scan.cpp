#include "planner/stand_in_scan.hpp"

#include "rollup/reading/read.hpp"
#include "server/custom_scan.hpp"
#include "server/identity.hpp"

extern "C" {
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
  parameters_member,
  columns_member
};

List* member_of(List* members, StandInScanMember member) {
  return static_cast<List*>(list_nth(members, member));
}

struct StandInScanState {
  CustomScanState node;
  List* parameters;
  // Null until the groups have been read.
  Tuplestorestate* groups;
  TupleTableSlot* stored_slot;
};

StandInScanState& stand_in_scan_in(void* node) { return *static_cast<StandInScanState*>(node); }

// With the reader's rights.
List* bound_filter(const StandInScanState& state, List* members) {
  const std::span<NullableDatum> values = new_array<NullableDatum>(list_length(state.parameters));
  NullableDatum* value = values.data();
  for (ExprState* const parameter : Each<ExprState*>(state.parameters)) {
    value->value = ExecEvalExpr(parameter, state.node.ss.ps.ps_ExprContext, &value->isnull);
    ++value;
  }
  return bind_key_filter(member_of(members, filter_member), values);
}

void store_groups(StandInScanState& state) {
  List* const members = node_as<CustomScan>(state.node.ss.ps.plan)->custom_private;
  const List* const places = member_of(members, places_member);
  state.groups = tuplestore_begin_heap(false, false, work_mem);
  MemoryContext memory = new_memory_context();
  MemoryContext old_context = MemoryContextSwitchTo(memory);
  List* const filter = bound_filter(state, members);
  const Rollup rollup =
      open_rollup(rollup_name_of(linitial_oid(member_of(members, view_member)), parts::view));
  run_as(rollup.owner, [&] {
    const RowLayout layout(read_definition(rollup));
    Bitmapset* partials = nullptr;
    for (int i = 0; i < list_length(places); ++i) {
      const int index = list_nth_int(places, i) - layout.definition().key_count();
      if (index >= 0) partials = bms_add_member(partials, index);
    }
    const Row given{new_array<Datum>(list_length(places)).data(),
                    new_array<bool>(list_length(places)).data()};
    const auto store = [&](Row row) {
      // A roll-up with no keys has a row even if the source has none.
      if (DatumGetInt64(row.values[layout.partial_column(0)]) <= 0) return;
      for (int i = 0; i < list_length(places); ++i) {
        given.values[i] = row.values[list_nth_int(places, i)];
        given.nulls[i] = row.nulls[list_nth_int(places, i)];
      }
      tuplestore_putvalues(state.groups, state.stored_slot->tts_tupleDescriptor, given.values, given.nulls);
    };
    read_groups(rollup, layout, judge_for_reading(rollup, member_of(members, tables_member)),
                NeededPartials::at_least(layout.definition(), partials), filter, store);
  });
  MemoryContextSwitchTo(old_context);
  MemoryContextDelete(memory);
}

TupleTableSlot* next_group(ScanState* scan) {
  StandInScanState& state = stand_in_scan_in(scan);
  if (state.groups == nullptr) store_groups(state);
  if (!tuplestore_gettupleslot(state.groups, true, false, state.stored_slot)) return nullptr;
  slot_getallattrs(state.stored_slot);
  return store_row(row_in(state.stored_slot), scan->ss_ScanTupleSlot);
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
    state.parameters = ExecInitExprList(node_as<CustomScan>(node->ss.ps.plan)->custom_exprs, &node->ss.ps);
    state.stored_slot =
        ExecInitExtraTupleSlot(estate, node->ss.ss_ScanTupleSlot->tts_tupleDescriptor, &TTSOpsMinimalTuple);
  };
  methods.ExecCustomScan = scan_with<next_group>;
  methods.EndCustomScan = forget_groups;
  methods.ReScanCustomScan = [](CustomScanState* node) {
    StandInScanState& state = stand_in_scan_in(node);
    if (node->ss.ps.chgParam != nullptr && state.parameters != NIL) forget_groups(node);
    if (state.groups != nullptr) tuplestore_rescan(state.groups);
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
  plan->custom_exprs = member_of(path->custom_private, parameters_member);
  plan->custom_private = list_truncate(list_copy(path->custom_private), parameters_member);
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
  for (List* const member : {lappend_oid(NIL, scan.view), scan.tables, scan.places, scan.filter.quals,
                             scan.filter.parameters, scan.columns}) {
    path->custom_private = lappend(path->custom_private, member);
  }
  return &path->path;
}

}  // namespace ballpark::postgres

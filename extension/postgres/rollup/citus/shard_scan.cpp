// The custom scan that gives the merged groups of one shard.

#include "rollup/catalog/citus_metadata.hpp"
#include "rollup/catalog/citus_shards.hpp"
#include "rollup/citus/citus.hpp"
#include "rollup/groups/part_table.hpp"
#include "rollup/reading/read_count.hpp"
#include "rollup/reading/request.hpp"
#include "rollup/reading/view.hpp"
#include "server/custom_scan.hpp"
#include "server/identity.hpp"

extern "C" {
#include <optimizer/cost.h>
#include <optimizer/pathnode.h>
#include <optimizer/paths.h>
#include <optimizer/restrictinfo.h>
}

namespace ballpark::postgres::citus {
namespace {

constexpr const char* scan_name = "Roll-up shard";

// The Var among the arguments keeps the call from being a pseudoconstant qual, which the scan would not see.
const char* scan_of(RollupName name, Part part, const char* other_parts, int key_count, const char* column) {
  return psprintf("(SELECT * FROM %s WHERE %s.%s(ARRAY[%s]::regclass[], %d, %s IS NULL)) AS groups",
                  name.sql_name(part), quote_identifier(get_namespace_name(extension_schema())),
                  shard_rows_function, other_parts, key_count, column);
}

bool is_shard_rows_qual(const RestrictInfo& rinfo) {
  if (!IsA(rinfo.clause, FuncExpr)) return false;
  const Oid funcid = node_as<FuncExpr>(rinfo.clause)->funcid;
  return funcid >= FirstNormalObjectId && get_func_name(funcid) == std::string_view(shard_rows_function) &&
         funcid == find_shard_rows_function();
}

List* without_shard_rows_qual(List* quals) {
  List* others = NIL;
  for (RestrictInfo* const rinfo : Each<RestrictInfo*>(quals)) {
    if (!is_shard_rows_qual(*rinfo)) others = lappend(others, rinfo);
  }
  return others;
}

[[noreturn]] void refuse_non_shard(const char* table) {
  ereport(ERROR, (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
                  errmsg("%s is not a shard of a distributed roll-up, as far as this node knows", table),
                  errhint("After a restore, distribute the roll-up's tables as their source is. "
                          "On a worker, Citus's metadata must be in sync.")));
  pg_unreachable();
}

// The roll-up of which the relation is a shard of `stored` or of `shards`.
Rollup rollup_scanned_in(Oid relid) {
  if (const auto shard = shard_held_in(relid)) {
    for (const Part part : {parts::stored, parts::shards}) {
      const RollupName name = rollup_name_of(shard->table, part);
      if (name.find(part) == shard->table) return open_shard(name, shard->id);
    }
  }
  refuse_non_shard(get_rel_name(relid));
}

struct ShardScanState {
  CustomScanState node;
  List* parameters;
  // Null until the first row is asked for.
  Tuplestorestate* rows;
  TupleTableSlot* stored_row;
  bool has_counted_read;
};

void store_groups(const Rollup& rollup, ShardScanState& state, Row row) {
  const auto values = new_array<NullableDatum>(list_length(state.parameters));
  size_t count = 0;
  for (ExprState* const parameter : Each<ExprState*>(state.parameters)) {
    NullableDatum& value = values[count++];
    value.value = ExecEvalExprSwitchContext(parameter, state.node.ss.ps.ps_ExprContext, &value.isnull);
  }
  // The description of the request, and the number of keys that it assumes.
  List* const request = node_as<CustomScan>(state.node.ss.ps.plan)->custom_private;
  run_as(rollup.owner, [&] {
    const RowLayout layout(read_definition(rollup));
    if (intVal(lsecond(request)) != layout.definition().key_count()) refuse_non_shard(rollup.name);
    const PartTable stored(rollup, parts::stored, layout, AccessShareLock);
    read_requested_groups(rollup, layout, node_as<List>(linitial(request)), values, [&](Row group) {
      stored.copy_into(group, row);
      tuplestore_putvalues(state.rows, RelationGetDescr(state.node.ss.ss_currentRelation), row.values,
                           row.nulls);
    });
  });
}

void store_rows(ShardScanState& state) {
  Relation rel = state.node.ss.ss_currentRelation;
  MemoryContext query_memory = state.node.ss.ps.state->es_query_cxt;
  MemoryContext old_context = MemoryContextSwitchTo(query_memory);
  state.rows = tuplestore_begin_heap(false, false, work_mem);
  MemoryContext reading_memory = new_memory_context(query_memory);
  MemoryContextSwitchTo(reading_memory);

  const Rollup rollup = rollup_scanned_in(RelationGetRelid(rel));
  const Row row = row_in(ExecStoreAllNullTuple(
      MakeSingleTupleTableSlot(CreateTupleDescCopy(RelationGetDescr(rel)), &TTSOpsVirtual)));
  if (RelationGetRelid(rel) == rollup.find(parts::stored)) {
    if (!std::exchange(state.has_counted_read, true)) count_read(rollup);
    store_groups(rollup, state, row);
  } else {
    const AttrNumber attnum = get_attnum(RelationGetRelid(rel), shard_id_column);
    if (get_atttype(RelationGetRelid(rel), attnum) != INT8OID) refuse_non_shard(RelationGetRelationName(rel));
    row.values[attnum - 1] = Int64GetDatum(rollup.shard->id);
    row.nulls[attnum - 1] = false;
    tuplestore_putvalues(state.rows, RelationGetDescr(rel), row.values, row.nulls);
  }
  MemoryContextSwitchTo(old_context);
  MemoryContextDelete(reading_memory);
}

TupleTableSlot* next_shard_row(ScanState* scan) {
  ShardScanState& state = *reinterpret_cast<ShardScanState*>(scan);
  if (state.rows == nullptr) store_rows(state);
  if (!tuplestore_gettupleslot(state.rows, true, false, state.stored_row))
    return ExecClearTuple(scan->ss_ScanTupleSlot);
  slot_getallattrs(state.stored_row);
  return store_row(row_in(state.stored_row), scan->ss_ScanTupleSlot);
}

void forget_rows(CustomScanState* node) {
  if (Tuplestorestate* const rows = std::exchange(reinterpret_cast<ShardScanState*>(node)->rows, nullptr))
    tuplestore_end(rows);
}

const CustomExecMethods scan_execution_methods = [] {
  CustomExecMethods methods{};
  methods.CustomName = scan_name;
  methods.BeginCustomScan = [](CustomScanState* node, EState* estate, int /*flags*/) {
    ShardScanState& state = *reinterpret_cast<ShardScanState*>(node);
    state.parameters = ExecInitExprList(node_as<CustomScan>(node->ss.ps.plan)->custom_exprs, &node->ss.ps);
    state.stored_row =
        ExecInitExtraTupleSlot(estate, RelationGetDescr(node->ss.ss_currentRelation), &TTSOpsMinimalTuple);
  };
  methods.ExecCustomScan = scan_with<next_shard_row>;
  methods.EndCustomScan = forget_rows;
  methods.ReScanCustomScan = [](CustomScanState* node) {
    Tuplestorestate* const rows = reinterpret_cast<ShardScanState*>(node)->rows;
    rows == nullptr || node->ss.ps.chgParam != nullptr ? forget_rows(node) : tuplestore_rescan(rows);
  };
  return methods;
}();

const CustomScanMethods scan_plan_methods{scan_name, new_scan_state<ShardScanState, scan_execution_methods>};

Plan* plan_scan(PlannerInfo* /*root*/, RelOptInfo* rel, CustomPath* path, List* tlist, List* quals,
                List* /*children*/) {
  CustomScan* const plan = makeNode(CustomScan);
  plan->methods = &scan_plan_methods;
  plan->scan.scanrelid = rel->relid;
  plan->scan.plan.targetlist = tlist;
  plan->scan.plan.qual = extract_actual_clauses(without_shard_rows_qual(quals), false);
  plan->custom_private = list_truncate(list_copy(path->custom_private), 2);
  plan->custom_exprs = node_as<List>(lthird(path->custom_private));
  return &plan->scan.plan;
}

const CustomPathMethods scan_path_methods{scan_name, plan_scan, nullptr};

// If the rel has a qual that calls ballpark_rollup_shard_rows, makes our scan its only path.
void plan_shard_scan(PlannerInfo* root, RelOptInfo* rel, const RangeTblEntry& rte) {
  void* key_count = nullptr;
  for (const RestrictInfo* const rinfo : Each<RestrictInfo*>(rel->baserestrictinfo)) {
    if (is_shard_rows_qual(*rinfo)) key_count = lsecond(node_as<FuncExpr>(rinfo->clause)->args);
  }
  // Citus makes its own plan for the distributed table.
  if (key_count == nullptr || !IsA(key_count, Const) || distribution_of(rte.relid)) return;
  const int keys = std::clamp(DatumGetInt32(node_as<Const>(key_count)->constvalue), 0, int{rel->max_attr});
  const GroupRequest request = request_of(*rel, keys);

  CustomPath* const scan = makeNode(CustomPath);
  scan->path.pathtype = T_CustomScan;
  scan->path.parent = rel;
  scan->path.pathtarget = rel->reltarget;
  scan->path.param_info = get_baserel_parampathinfo(root, rel, rel->lateral_relids);
  scan->path.rows = rel->rows;
  scan->path.startup_cost = scan->path.total_cost = rel->rows * (cpu_tuple_cost + cpu_index_tuple_cost);
  scan->custom_private =
      lappend(lappend(lappend(NIL, request.description), makeInteger(keys)), request.parameters);
  scan->methods = &scan_path_methods;
  rel->pathlist = lappend(NIL, scan);
  rel->partial_pathlist = NIL;
}

set_rel_pathlist_hook_type next_shard_scan_hook = nullptr;

void plan_if_shard(PlannerInfo* root, RelOptInfo* rel, Index rtindex, RangeTblEntry* rte) {
  if (rte->rtekind == RTE_RELATION && !IS_DUMMY_REL(rel)) plan_shard_scan(root, rel, *rte);
  if (next_shard_scan_hook != nullptr) next_shard_scan_hook(root, rel, rtindex, rte);
}

}  // namespace

const char* merged_groups(RollupName name, const Definition& definition) {
  const char* const other_parts =
      psprintf("%s, '%u'::regclass", hidden_parts_as_regclasses(name), definition.source);
  return scan_of(name, parts::stored, other_parts, definition.key_count(), hidden_columns::unknown);
}

const char* each_shard(RollupName name) { return scan_of(name, parts::shards, "", 0, shard_id_column); }

void install_shard_scan() {
  RegisterCustomScanMethods(&scan_plan_methods);
  next_shard_scan_hook = std::exchange(set_rel_pathlist_hook, plan_if_shard);
}

BALLPARK_FUNCTION(ballpark_rollup_shard_rows) {
  (void)fcinfo;
  refuse_non_shard("the table of this query");
}

}  // namespace ballpark::postgres::citus

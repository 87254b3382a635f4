#include "server/select.hpp"

#include "server/catalog.hpp"

extern "C" {
#include <jit/jit.h>
#include <parser/parse_clause.h>
#include <parser/parse_oper.h>
#include <parser/parse_relation.h>
#include <tcop/tcopprot.h>
}

namespace ballpark::postgres {
namespace {

constexpr const char* relation_alias = "ballpark_rows";
// What the server shows as the text of a plan of ours.
constexpr const char* query_text = "/* a query of ballpark's */";

QueryEnvironment* environment_of(const FedRows* rows) {
  if (rows == nullptr) return nullptr;
  auto* const relation = new_object<EphemeralNamedRelationData>();
  relation->md.name = const_cast<char*>(relation_alias);
  relation->md.tupdesc = rows->columns;
  relation->md.enrtype = ENR_NAMED_TUPLESTORE;
  relation->md.enrtuples = static_cast<double>(rows->expected_count);
  QueryEnvironment* const environment = create_queryEnv();
  register_ENR(environment, relation);
  return environment;
}

// It is read with its own owner's rights, as a partition need not be readable by its parent's.
void add_table(ParseState* pstate, Oid relid) {
  Relation rel = table_open(relid, AccessShareLock);
  ParseNamespaceItem* const item = addRangeTableEntryForRelation(pstate, rel, AccessShareLock,
                                                                 makeAlias(relation_alias, NIL), false, true);
#if PG_VERSION_NUM >= 160000
  item->p_perminfo->checkAsUser = rel->rd_rel->relowner;
#else
  item->p_rte->checkAsUser = rel->rd_rel->relowner;
#endif
  table_close(rel, NoLock);
}

TargetEntry* add_target(Query* query, Expr* expr, bool resjunk) {
  const auto resno = static_cast<AttrNumber>(list_length(query->targetList) + 1);
  TargetEntry* const tle = makeTargetEntry(copy_of(expr), resno, pstrdup("value"), resjunk);
  query->targetList = lappend(query->targetList, tle);
  return tle;
}

List* sort_or_group_clause(Query* query, List* expressions) {
  List* clause = NIL;
  for (Expr* const expr : Each<Expr*>(expressions)) {
    TargetEntry* tle = tlist_member(expr, query->targetList);
    if (tle == nullptr) tle = add_target(query, expr, true);
    if (get_sortgroupref_clause_noerr(tle->ressortgroupref, clause) != nullptr) continue;
    SortGroupClause* const item = makeNode(SortGroupClause);
    item->tleSortGroupRef = assignSortGroupRef(tle, query->targetList);
    get_sort_group_operators(exprType(node_as(expr)), false, true, false, &item->sortop, &item->eqop, nullptr,
                             &item->hashable);
    clause = lappend(clause, item);
  }
  return clause;
}

QueryDesc* start_executor(PlannedStmt* plan, DestReceiver* receiver, ParamListInfo parameters = nullptr) {
  QueryDesc* const query_desc = CreateQueryDesc(plan, query_text, GetActiveSnapshot(), InvalidSnapshot,
                                                receiver, parameters, nullptr, 0);
  ExecutorStart(query_desc, 0);
  return query_desc;
}

void end_executor(QueryDesc* query_desc) {
  ExecutorFinish(query_desc);
  ExecutorEnd(query_desc);
  FreeQueryDesc(query_desc);
}

struct CallbackReceiver : DestReceiver {
  const Callback<void(TupleTableSlot*)>* take;
};

Node* make_range_table_ref(int rtindex) {
  RangeTblRef* const reference = makeNode(RangeTblRef);
  reference->rtindex = rtindex;
  return node_as(reference);
}

// Of the relations that the parser has been given.
Query* new_query(const ParseState& pstate) {
  Query* const query = makeNode(Query);
  query->commandType = CMD_SELECT;
  query->canSetTag = true;
  query->rtable = pstate.p_rtable;
#if PG_VERSION_NUM >= 160000
  query->rteperminfos = pstate.p_rteperminfos;
#endif
  return query;
}

Query* query_of(const Select& select) {
  ParseState* const pstate = make_parsestate(nullptr);
  pstate->p_queryEnv = environment_of(select.fed_rows);
  if (OidIsValid(select.table)) add_table(pstate, select.table);
  if (select.fed_rows != nullptr) {
    addRangeTableEntryForENR(pstate, makeRangeVar(nullptr, pstrdup(relation_alias), -1), true);
  }
  Query* const query = new_query(*pstate);
  query->jointree = makeFromExpr(query->rtable == NIL ? NIL : lappend(NIL, make_range_table_ref(1)),
                                 node_as(make_ands_explicit(copy_of(select.quals))));
  for (Expr* const column : Each<Expr*>(select.columns)) add_target(query, column, false);
  query->hasAggs = contain_node(node_as(select.columns), [](Node* node) { return IsA(node, Aggref); });
  query->groupClause = sort_or_group_clause(query, select.group_by);
  query->sortClause = sort_or_group_clause(query, select.order_by);
  return query;
}

PlannedStmt* plan_query(Query* query, bool may_be_parallel, ParamListInfo parameters = nullptr) {
  PlannedStmt* const plan =
      pg_plan_query(query, query_text, may_be_parallel ? CURSOR_OPT_PARALLEL_OK : 0, parameters);
  // The time goes to the sketches' own code, which compiling does not speed.
  plan->jitFlags = PGJIT_NONE;
  return plan;
}

Node* union_all(Node* left, Node* right, List* columns) {
  SetOperationStmt* const both = makeNode(SetOperationStmt);
  both->op = SETOP_UNION;
  both->all = true;
  both->larg = left;
  both->rarg = right;
  for (Node* const column : Each<Node*>(columns)) {
    both->colTypes = lappend_oid(both->colTypes, exprType(column));
    both->colTypmods = lappend_int(both->colTypmods, exprTypmod(column));
    both->colCollations = lappend_oid(both->colCollations, exprCollation(column));
  }
  return node_as(both);
}

}  // namespace

PlannedStmt* plan_of(const Select& select) {
  return plan_query(query_of(select), select.may_be_parallel, select.parameters);
}

PlannedStmt* plan_of_all(std::span<const Select> selects) {
  if (selects.size() == 1) return plan_of(selects[0]);
  ParseState* const pstate = make_parsestate(nullptr);
  Node* all = nullptr;
  for (const Select& select : selects) {
    addRangeTableEntryForSubquery(pstate, query_of(select), makeAlias(relation_alias, NIL), false, false);
    Node* const added = make_range_table_ref(list_length(pstate->p_rtable));
    all = all == nullptr ? added : union_all(all, added, select.columns);
  }
  Query* const query = new_query(*pstate);
  query->jointree = makeFromExpr(NIL, nullptr);
  query->setOperations = all;
  for (Node* const column : Each<Node*>(selects[0].columns)) {
    Node* const reference = make_var(list_length(query->targetList) + 1, exprType(column), exprTypmod(column),
                                     exprCollation(column));
    add_target(query, node_as<Expr>(reference), false);
  }
  return plan_query(query, std::ranges::all_of(selects, &Select::may_be_parallel));
}

bool is_rte_of_select(const RangeTblEntry& rte) { return strcmp(rte.eref->aliasname, relation_alias) == 0; }

Cursor::Cursor(PlannedStmt* plan) : query_(start_executor(plan, None_Receiver)) {}

// One turn of ExecutorRun's loop, whose other work is for parallel plans and resjunk columns, and ours come
// last. Through ExecutorRun each row would be copied, which can add 13% to a long read.
TupleTableSlot* Cursor::next() {
  MemoryContext old_context = MemoryContextSwitchTo(query_->estate->es_query_cxt);
  ResetPerTupleExprContext(query_->estate);
  TupleTableSlot* slot = ExecProcNode(query_->planstate);
  if (TupIsNull(slot)) {
    slot = nullptr;
  } else {
    slot_getallattrs(slot);
  }
  MemoryContextSwitchTo(old_context);
  return slot;
}

void Cursor::close() { end_executor(query_); }

void check_permissions(PlannedStmt* plan) {
#if PG_VERSION_NUM >= 160000
  ExecCheckPermissions(plan->rtable, plan->permInfos, true);
#else
  ExecCheckRTPerms(plan->rtable, true);
#endif
}

void run_to_end(PlannedStmt* plan, Callback<void(TupleTableSlot*)> take, ParamListInfo parameters) {
  CallbackReceiver receiver{*None_Receiver, &take};
  receiver.receiveSlot = [](TupleTableSlot* slot, DestReceiver* self) {
    slot_getallattrs(slot);
    (*static_cast<CallbackReceiver*>(self)->take)(slot);
    return true;
  };
  QueryDesc* const query_desc = start_executor(plan, &receiver, parameters);
#if PG_VERSION_NUM >= 180000
  ExecutorRun(query_desc, ForwardScanDirection, 0);
#else
  ExecutorRun(query_desc, ForwardScanDirection, 0, true);
#endif
  end_executor(query_desc);
}

void for_each_stored_row(Tuplestorestate* store, TupleDesc tupdesc, Callback<void(Row)> take) {
  TupleTableSlot* const slot = MakeSingleTupleTableSlot(tupdesc, &TTSOpsMinimalTuple);
  while (tuplestore_gettupleslot(store, true, false, slot)) {
    CHECK_FOR_INTERRUPTS();
    slot_getallattrs(slot);
    take(row_in(slot));
  }
  ExecDropSingleTupleTableSlot(slot);
}

ResultRows::ResultRows(FunctionCallInfo fcinfo, std::span<const Oid> types)
    : result_(reinterpret_cast<ReturnSetInfo*>(fcinfo->resultinfo)) {
  TupleDesc expected = result_ != nullptr && IsA(result_, ReturnSetInfo) ? result_->expectedDesc : nullptr;
  bool is_as_expected = expected != nullptr && static_cast<size_t>(expected->natts) == types.size();
  for (int column = 0; is_as_expected && column < expected->natts; ++column) {
    is_as_expected = TupleDescAttr(expected, column)->atttypid == types[static_cast<size_t>(column)];
  }
  if (!is_as_expected) {
    ereport(ERROR, (errcode(ERRCODE_DATATYPE_MISMATCH),
                    errmsg("%s does not have the columns that its caller expects",
                           get_func_name(fcinfo->flinfo->fn_oid))));
  }
  MemoryContext old_context = MemoryContextSwitchTo(result_->econtext->ecxt_per_query_memory);
  result_->returnMode = SFRM_Materialize;
  result_->setDesc = CreateTupleDescCopy(expected);
  result_->setResult =
      tuplestore_begin_heap((result_->allowedModes & SFRM_Materialize_Random) != 0, false, work_mem);
  MemoryContextSwitchTo(old_context);
}

}  // namespace ballpark::postgres

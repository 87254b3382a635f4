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
constexpr const char* query_text = "/* a ballpark roll-up */";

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
void add_table(ParseState* parser, Oid table) {
  Relation relation = table_open(table, AccessShareLock);
  ParseNamespaceItem* const item = addRangeTableEntryForRelation(parser, relation, AccessShareLock,
                                                                 makeAlias(relation_alias, NIL), false, true);
#if PG_VERSION_NUM >= 160000
  item->p_perminfo->checkAsUser = relation->rd_rel->relowner;
#else
  item->p_rte->checkAsUser = relation->rd_rel->relowner;
#endif
  table_close(relation, NoLock);
}

TargetEntry* add_target(Query* query, Expr* expression, bool is_hidden) {
  const auto number = static_cast<AttrNumber>(list_length(query->targetList) + 1);
  TargetEntry* const target = makeTargetEntry(copy_of(expression), number, pstrdup("value"), is_hidden);
  query->targetList = lappend(query->targetList, target);
  return target;
}

List* sort_or_group_clause(Query* query, List* expressions) {
  List* clause = NIL;
  for (Expr* const expression : Each<Expr*>(expressions)) {
    TargetEntry* target = tlist_member(expression, query->targetList);
    if (target == nullptr) target = add_target(query, expression, true);
    if (get_sortgroupref_clause_noerr(target->ressortgroupref, clause) != nullptr) continue;
    SortGroupClause* const item = makeNode(SortGroupClause);
    item->tleSortGroupRef = assignSortGroupRef(target, query->targetList);
    get_sort_group_operators(exprType(node_as(expression)), false, true, false, &item->sortop, &item->eqop,
                             nullptr, &item->hashable);
    clause = lappend(clause, item);
  }
  return clause;
}

QueryDesc* start_executor(PlannedStmt* plan, DestReceiver* receiver) {
  QueryDesc* const query =
      CreateQueryDesc(plan, query_text, GetActiveSnapshot(), InvalidSnapshot, receiver, nullptr, nullptr, 0);
  ExecutorStart(query, 0);
  return query;
}

void end_executor(QueryDesc* query) {
  ExecutorFinish(query);
  ExecutorEnd(query);
  FreeQueryDesc(query);
}

struct CallbackReceiver : DestReceiver {
  const Callback<void(TupleTableSlot*)>* take;
};

Node* reference_to_relation(int place) {
  RangeTblRef* const reference = makeNode(RangeTblRef);
  reference->rtindex = place;
  return node_as(reference);
}

// Of the relations that the parser has been given.
Query* new_query(const ParseState& parser) {
  Query* const query = makeNode(Query);
  query->commandType = CMD_SELECT;
  query->canSetTag = true;
  query->rtable = parser.p_rtable;
#if PG_VERSION_NUM >= 160000
  query->rteperminfos = parser.p_rteperminfos;
#endif
  return query;
}

Query* query_of(const Select& select) {
  ParseState* const parser = make_parsestate(nullptr);
  parser->p_queryEnv = environment_of(select.fed_rows);
  if (OidIsValid(select.table)) add_table(parser, select.table);
  if (select.fed_rows != nullptr) {
    addRangeTableEntryForENR(parser, makeRangeVar(nullptr, pstrdup(relation_alias), -1), true);
  }
  Query* const query = new_query(*parser);
  query->jointree = makeFromExpr(query->rtable == NIL ? NIL : lappend(NIL, reference_to_relation(1)),
                                 node_as(make_ands_explicit(copy_of(select.conditions))));
  for (Expr* const column : Each<Expr*>(select.columns)) add_target(query, column, false);
  query->hasAggs = has_node(node_as(select.columns), [](Node* node) { return IsA(node, Aggref); });
  query->groupClause = sort_or_group_clause(query, select.group_by);
  query->sortClause = sort_or_group_clause(query, select.order_by);
  return query;
}

PlannedStmt* plan_query(Query* query, bool may_be_parallel) {
  PlannedStmt* const plan =
      pg_plan_query(query, query_text, may_be_parallel ? CURSOR_OPT_PARALLEL_OK : 0, nullptr);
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

PlannedStmt* plan_of(const Select& select) { return plan_query(query_of(select), select.may_be_parallel); }

PlannedStmt* plan_of_all(std::span<const Select> selects) {
  if (selects.size() == 1) return plan_of(selects[0]);
  ParseState* const parser = make_parsestate(nullptr);
  Node* all = nullptr;
  for (const Select& select : selects) {
    addRangeTableEntryForSubquery(parser, query_of(select), makeAlias(relation_alias, NIL), false, false);
    Node* const added = reference_to_relation(list_length(parser->p_rtable));
    all = all == nullptr ? added : union_all(all, added, select.columns);
  }
  Query* const query = new_query(*parser);
  query->jointree = makeFromExpr(NIL, nullptr);
  query->setOperations = all;
  for (Node* const column : Each<Node*>(selects[0].columns)) {
    Node* const reference = column_reference(list_length(query->targetList) + 1, exprType(column),
                                             exprTypmod(column), exprCollation(column));
    add_target(query, node_as<Expr>(reference), false);
  }
  return plan_query(query, std::ranges::all_of(selects, &Select::may_be_parallel));
}

bool is_read_by_rollup(const RangeTblEntry& table) {
  return strcmp(table.eref->aliasname, relation_alias) == 0;
}

Cursor::Cursor(PlannedStmt* plan) : query_(start_executor(plan, None_Receiver)) {}

// One turn of ExecutorRun's loop, whose other work is for parallel plans and resjunk columns, and ours come
// last. Through ExecutorRun each row would be copied, which adds 13% to a read of every group.
TupleTableSlot* Cursor::next() {
  MemoryContext callers_memory = MemoryContextSwitchTo(query_->estate->es_query_cxt);
  ResetPerTupleExprContext(query_->estate);
  TupleTableSlot* row = ExecProcNode(query_->planstate);
  if (TupIsNull(row)) {
    row = nullptr;
  } else {
    slot_getallattrs(row);
  }
  MemoryContextSwitchTo(callers_memory);
  return row;
}

void Cursor::close() { end_executor(query_); }

void run_to_end(PlannedStmt* plan, Callback<void(TupleTableSlot*)> take) {
  CallbackReceiver receiver{*None_Receiver, &take};
  receiver.receiveSlot = [](TupleTableSlot* row, DestReceiver* self) {
    slot_getallattrs(row);
    (*static_cast<CallbackReceiver*>(self)->take)(row);
    return true;
  };
  QueryDesc* const query = start_executor(plan, &receiver);
#if PG_VERSION_NUM >= 180000
  ExecutorRun(query, ForwardScanDirection, 0);
#else
  ExecutorRun(query, ForwardScanDirection, 0, true);
#endif
  end_executor(query);
}

void for_each_stored_row(Tuplestorestate* store, TupleDesc columns, Callback<void(Row)> take) {
  TupleTableSlot* const slot = MakeSingleTupleTableSlot(columns, &TTSOpsMinimalTuple);
  while (tuplestore_gettupleslot(store, true, false, slot)) {
    CHECK_FOR_INTERRUPTS();
    slot_getallattrs(slot);
    take(row_in(slot));
  }
  ExecDropSingleTupleTableSlot(slot);
}

}  // namespace ballpark::postgres

#include "server/trees.hpp"

#include "server/identity.hpp"

extern "C" {
#include <access/nbtree.h>
#include <catalog/pg_aggregate.h>
#include <catalog/pg_collation_d.h>
#include <parser/analyze.h>
#include <parser/parser.h>
#include <utils/datum.h>
}

namespace ballpark::postgres {
namespace {

// Before 16 the server declares its walkers with no parameters.
template <class Result>
auto as_walker(Result (*function)(Node*, void*)) {
#if PG_VERSION_NUM >= 160000
  return function;
#else
  return reinterpret_cast<Result (*)()>(reinterpret_cast<void (*)()>(function));
#endif
}

Node* tree_mutator(Node* node, void* replacement) {
  if (node == nullptr) return nullptr;
  Node* const replaced = (*static_cast<Callback<Node*(Node*)>*>(replacement))(node);
  return replaced != nullptr ? replaced : expression_tree_mutator(node, as_walker(tree_mutator), replacement);
}

bool node_walker(Node* node, void* is_wanted) {
  return node != nullptr && ((*static_cast<Callback<bool(Node*)>*>(is_wanted))(node) ||
                             expression_tree_walker(node, as_walker(node_walker), is_wanted));
}

bool query_node_walker(Node* node, void* is_wanted) {
  if (node == nullptr) return false;
  if ((*static_cast<Callback<bool(Node*)>*>(is_wanted))(node)) return true;
  return IsA(node, Query)
             ? query_tree_walker(node_as<Query>(node), as_walker(query_node_walker), is_wanted, 0)
             : expression_tree_walker(node, as_walker(query_node_walker), is_wanted);
}

bool raw_node_walker(Node* node, void* visit) {
  return node != nullptr && (*static_cast<Callback<bool(Node*)>*>(visit))(node) &&
         raw_expression_tree_walker(node, as_walker(raw_node_walker), visit);
}

struct RangeTableWalk {
  Callback<void(RangeTblEntry&, Index)> visit;
  Index depth = 0;
};

bool entry_walker(Node* node, void* context) {
  auto& walk = *static_cast<RangeTableWalk*>(context);
  if (node == nullptr) return false;
  if (IsA(node, RangeTblEntry)) {
    walk.visit(*node_as<RangeTblEntry>(node), walk.depth);
  } else if (IsA(node, Query)) {
    ++walk.depth;
    query_tree_walker(node_as<Query>(node), as_walker(entry_walker), context, QTW_EXAMINE_RTES_BEFORE);
    --walk.depth;
  } else {
    expression_tree_walker(node, as_walker(entry_walker), context);
  }
  return false;
}

}  // namespace

Node* mutate_tree(Node* tree, Callback<Node*(Node*)> replacement) { return tree_mutator(tree, &replacement); }

bool contain_node(Node* tree, Callback<bool(Node*)> is_wanted) { return node_walker(tree, &is_wanted); }

Query* mutate_query(Query* query, Callback<Node*(Node*)> replacement) {
  return query_tree_mutator(query, as_walker(tree_mutator), &replacement, QTW_IGNORE_RT_SUBQUERIES);
}

bool query_contains_node(Query* query, Callback<bool(Node*)> is_wanted) {
  return query_node_walker(node_as(query), &is_wanted);
}

void for_each_raw_node(Node* tree, Callback<bool(Node*)> visit) { raw_node_walker(tree, &visit); }

Node* make_var(int attnum, Oid type, int32 typmod, Oid collation) {
  return node_as(makeVar(1, static_cast<AttrNumber>(attnum), type, typmod, collation, 0));
}

Node* make_var(TupleDesc tupdesc, int attnum) {
  const FormData_pg_attribute& attr = *TupleDescAttr(tupdesc, attnum - 1);
  return make_var(attnum, attr.atttypid, attr.atttypmod, attr.attcollation);
}

Node* make_oid_const(Oid value) {
  return node_as(makeConst(OIDOID, -1, InvalidOid, sizeof value, ObjectIdGetDatum(value), false, true));
}

Node* make_int4_const(int32 value) {
  return node_as(makeConst(INT4OID, -1, InvalidOid, sizeof value, Int32GetDatum(value), false, true));
}

Node* make_int8_const(int64 value) {
  return node_as(makeConst(INT8OID, -1, InvalidOid, sizeof value, Int64GetDatum(value), false, true));
}

Node* make_float8_const(double value) {
  return node_as(makeConst(FLOAT8OID, -1, InvalidOid, sizeof value, Float8GetDatum(value), false, true));
}

Node* make_text_const(const char* text) {
  return node_as(makeConst(TEXTOID, -1, DEFAULT_COLLATION_OID, -1, CStringGetTextDatum(text), false, false));
}

Node* make_null_const(Node* expr) {
  return node_as(makeNullConst(exprType(expr), exprTypmod(expr), exprCollation(expr)));
}

Node* make_const_like(Node* expr, NullableDatum value) {
  int16 length = 0;
  bool is_by_value = false;
  get_typlenbyval(exprType(expr), &length, &is_by_value);
  if (!value.isnull && length == -1) value.value = PointerGetDatum(PG_DETOAST_DATUM(value.value));
  return node_as(makeConst(exprType(expr), exprTypmod(expr), exprCollation(expr), length,
                           value.isnull ? 0 : datumCopy(value.value, is_by_value, length), value.isnull,
                           is_by_value));
}

Node* make_param(int number, Oid type, int32 typmod, Oid collation) {
  Param* const param = makeNode(Param);
  param->paramkind = PARAM_EXTERN;
  param->paramid = number;
  param->paramtype = type;
  param->paramtypmod = typmod;
  param->paramcollid = collation;
  param->location = -1;
  return node_as(param);
}

Node* make_null_test(Node* value, NullTestType kind) {
  NullTest* const test = makeNode(NullTest);
  test->arg = node_as<Expr>(value);
  test->nulltesttype = kind;
  test->location = -1;
  return node_as(test);
}

Node* make_comparison(Node* left, int16 strategy, Node* right) {
  const TypeCacheEntry& type = *lookup_type_cache(exprType(left), TYPECACHE_BTREE_OPFAMILY);
  const Oid opno = get_opfamily_member(type.btree_opf, type.btree_opintype, type.btree_opintype, strategy);
  Expr* const comparison =
      make_opclause(opno, BOOLOID, false, node_as<Expr>(left), node_as<Expr>(right), InvalidOid, InvalidOid);
  set_opfuncid(node_as<OpExpr>(comparison));
  return node_as(comparison);
}

Node* make_call(Oid funcid, List* arguments, CoercionForm form) {
  const bool takes_text = exprType(node_as(linitial(arguments))) == TEXTOID;
  return node_as(makeFuncExpr(funcid, get_func_rettype(funcid), arguments, InvalidOid,
                              takes_text ? DEFAULT_COLLATION_OID : InvalidOid, form));
}

Node* make_aggref(Oid aggregate, List* arguments, Expr* filter) {
  Aggref* const aggref = makeNode(Aggref);
  aggref->aggfnoid = aggregate;
  aggref->aggtype = get_func_rettype(aggregate);
  aggref->aggfilter = copy_of(filter);
  aggref->aggstar = arguments == NIL;
  aggref->aggkind = AGGKIND_NORMAL;
  aggref->aggno = aggref->aggtransno = aggref->location = -1;
  for (Node* const argument : Each<Node*>(copy_of(arguments))) {
    const auto resno = static_cast<AttrNumber>(list_length(aggref->args) + 1);
    aggref->args = lappend(aggref->args, makeTargetEntry(node_as<Expr>(argument), resno, nullptr, false));
    aggref->aggargtypes = lappend_oid(aggref->aggargtypes, exprType(argument));
    if (resno == 1) aggref->inputcollid = exprCollation(argument);
  }
  return node_as(aggref);
}

List* builtin_operator_name(const char* symbol) {
  return lappend(lappend(NIL, makeString(pstrdup("pg_catalog"))), makeString(pstrdup(symbol)));
}

Node* without_relabeling(Node* expr) {
  return IsA(expr, RelabelType) ? without_relabeling(node_as(node_as<RelabelType>(expr)->arg)) : expr;
}

bool is_extern_param(Node* node) {
  return IsA(node, Param) && node_as<Param>(node)->paramkind == PARAM_EXTERN;
}

bool is_epoch_field(Node* field) {
  return IsA(field, Const) && exprType(field) == TEXTOID && !node_as<Const>(field)->constisnull &&
         pg_strcasecmp(TextDatumGetCString(node_as<Const>(field)->constvalue), "epoch") == 0;
}

// A btree asks the same before it stores equal values as one. It overlooks that bpchar ignores trailing
// spaces.
bool lacks_equalimage(Node* expr) {
  const TypeCacheEntry& type = *lookup_type_cache(exprType(expr), TYPECACHE_BTREE_OPFAMILY);
  if (!OidIsValid(type.btree_opf) || (type.btree_opintype == BPCHAROID && exprTypmod(expr) < 0)) return true;
  const Oid test =
      get_opfamily_proc(type.btree_opf, type.btree_opintype, type.btree_opintype, BTEQUALIMAGE_PROC);
  return !OidIsValid(test) || !DatumGetBool(OidFunctionCall1Coll(test, exprCollation(expr),
                                                                 ObjectIdGetDatum(type.btree_opintype)));
}

List* pull_funcids(Node* tree) {
  List* functions = NIL;
  const auto note = [](Oid funcid, void* context) {
    List*& noted = *static_cast<List**>(context);
    noted = list_append_unique_oid(noted, funcid);
    return false;
  };
  contain_node(tree, [&](Node* node) { return check_functions_in_node(node, note, &functions); });
  return functions;
}

Bitmapset* pull_attnums(Node* tree) {
  Bitmapset* columns = nullptr;
  contain_node(tree, [&](Node* node) {
    if (IsA(node, Var)) columns = bms_add_member(columns, std::max<int>(node_as<Var>(node)->varattno, 0));
    return false;
  });
  return columns;
}

void for_each_range_table_entry(Query* query, Callback<void(RangeTblEntry&, Index)> visit) {
  RangeTableWalk walk{visit};
  query_tree_walker(query, as_walker(entry_walker), &walk, QTW_EXAMINE_RTES_BEFORE);
}

Query* parse_one_select(const char* sql, bool may_have_parameters) {
  List* const statements = raw_parser(sql, RAW_PARSE_DEFAULT);
  if (list_length(statements) != 1 || !IsA(node_as<RawStmt>(linitial(statements))->stmt, SelectStmt))
    return nullptr;
  RawStmt* const statement = node_as<RawStmt>(linitial(statements));
  Oid* types = nullptr;
  int count = 0;
  Query* const query = may_have_parameters ? parse_analyze_varparams(statement, sql, &types, &count, nullptr)
                                           : parse_analyze_fixedparams(statement, sql, nullptr, 0, nullptr);
  return query->commandType == CMD_SELECT ? query : nullptr;
}

Node* parse_own_statement(const char* sql) {
  return node_as<RawStmt>(linitial(raw_parser(sql, RAW_PARSE_DEFAULT)))->stmt;
}

const char* deparse(Node* expr, Oid relid) {
  const int nest_level = NewGUCNestLevel();
  override_guc("datestyle", "ISO");
  override_guc("intervalstyle", "postgres");
  override_guc("extra_float_digits", "3");
  const char* const sql = deparse_expression(expr, deparse_context_for("source", relid), false, false);
  AtEOXact_GUC(true, nest_level);
  return sql;
}

}  // namespace ballpark::postgres

#include "server/trees.hpp"

#include "server/identity.hpp"

extern "C" {
#include <access/nbtree.h>
#include <catalog/pg_aggregate.h>
#include <parser/analyze.h>
#include <parser/parser.h>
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

Node* replace_below(Node* node, void* replacement) {
  if (node == nullptr) return nullptr;
  Node* const replaced = (*static_cast<Callback<Node*(Node*)>*>(replacement))(node);
  return replaced != nullptr ? replaced
                             : expression_tree_mutator(node, as_walker(replace_below), replacement);
}

bool search_below(Node* node, void* is_wanted) {
  return node != nullptr && ((*static_cast<Callback<bool(Node*)>*>(is_wanted))(node) ||
                             expression_tree_walker(node, as_walker(search_below), is_wanted));
}

}  // namespace

Node* replace_nodes(Node* tree, Callback<Node*(Node*)> replacement) {
  return replace_below(tree, &replacement);
}

bool has_node(Node* tree, Callback<bool(Node*)> is_wanted) { return search_below(tree, &is_wanted); }

Node* column_reference(int number, Oid type, int32 modifier, Oid collation) {
  return node_as(makeVar(1, static_cast<AttrNumber>(number), type, modifier, collation, 0));
}

Node* column_reference(TupleDesc columns, int number) {
  const FormData_pg_attribute& column = *TupleDescAttr(columns, number - 1);
  return column_reference(number, column.atttypid, column.atttypmod, column.attcollation);
}

Node* oid_constant(Oid value) {
  return node_as(makeConst(OIDOID, -1, InvalidOid, sizeof value, ObjectIdGetDatum(value), false, true));
}

Node* integer_constant(int32 value) {
  return node_as(makeConst(INT4OID, -1, InvalidOid, sizeof value, Int32GetDatum(value), false, true));
}

Node* bigint_constant(int64 value) {
  return node_as(makeConst(INT8OID, -1, InvalidOid, sizeof value, Int64GetDatum(value), false, true));
}

Node* null_like(Node* expression) {
  return node_as(makeNullConst(exprType(expression), exprTypmod(expression), exprCollation(expression)));
}

Node* call_aggregate(Oid aggregate, List* arguments, Expr* filter) {
  Aggref* const call = makeNode(Aggref);
  call->aggfnoid = aggregate;
  call->aggtype = get_func_rettype(aggregate);
  call->aggfilter = copy_of(filter);
  call->aggstar = arguments == NIL;
  call->aggkind = AGGKIND_NORMAL;
  call->aggno = call->aggtransno = call->location = -1;
  for (Node* const argument : Each<Node*>(copy_of(arguments))) {
    const auto place = static_cast<AttrNumber>(list_length(call->args) + 1);
    call->args = lappend(call->args, makeTargetEntry(node_as<Expr>(argument), place, nullptr, false));
    call->aggargtypes = lappend_oid(call->aggargtypes, exprType(argument));
    if (place == 1) call->inputcollid = exprCollation(argument);
  }
  return node_as(call);
}

// A btree asks the same before it stores equal values as one. It overlooks that bpchar ignores trailing
// spaces.
bool has_variants(Node* expression) {
  const TypeCacheEntry& type = *lookup_type_cache(exprType(expression), TYPECACHE_BTREE_OPFAMILY);
  if (!OidIsValid(type.btree_opf) || (type.btree_opintype == BPCHAROID && exprTypmod(expression) < 0))
    return true;
  const Oid test =
      get_opfamily_proc(type.btree_opf, type.btree_opintype, type.btree_opintype, BTEQUALIMAGE_PROC);
  return !OidIsValid(test) || !DatumGetBool(OidFunctionCall1Coll(test, exprCollation(expression),
                                                                 ObjectIdGetDatum(type.btree_opintype)));
}

List* functions_called(Node* tree) {
  List* functions = NIL;
  const auto note = [](Oid function, void* context) {
    List*& noted = *static_cast<List**>(context);
    noted = list_append_unique_oid(noted, function);
    return false;
  };
  has_node(tree, [&](Node* node) { return check_functions_in_node(node, note, &functions); });
  return functions;
}

Bitmapset* columns_read(Node* tree) {
  Bitmapset* columns = nullptr;
  has_node(tree, [&](Node* node) {
    if (IsA(node, Var)) columns = bms_add_member(columns, std::max<int>(node_as<Var>(node)->varattno, 0));
    return false;
  });
  return columns;
}

Query* parse_one_select(const char* sql) {
  List* const statements = raw_parser(sql, RAW_PARSE_DEFAULT);
  if (list_length(statements) != 1 || !IsA(node_as<RawStmt>(linitial(statements))->stmt, SelectStmt))
    return nullptr;
  Query* const query =
      parse_analyze_fixedparams(node_as<RawStmt>(linitial(statements)), sql, nullptr, 0, nullptr);
  return query->commandType == CMD_SELECT ? query : nullptr;
}

Node* parse_own_statement(const char* sql) {
  return node_as<RawStmt>(linitial(raw_parser(sql, RAW_PARSE_DEFAULT)))->stmt;
}

const char* to_sql(Node* expression, Oid table) {
  const int settings = NewGUCNestLevel();
  set_for_now("datestyle", "ISO");
  set_for_now("intervalstyle", "postgres");
  set_for_now("extra_float_digits", "3");
  const char* const sql = deparse_expression(expression, deparse_context_for("source", table), false, false);
  AtEOXact_GUC(true, settings);
  return sql;
}

}  // namespace ballpark::postgres

#include "rollup/reading/key_filter.hpp"

#include "server/catalog.hpp"

extern "C" {
#include <catalog/pg_proc_d.h>
#include <optimizer/clauses.h>
}

namespace ballpark::postgres {
namespace {

// They are passed among a function's arguments, of which there can be 100.
constexpr int most_parameters = 90;

bool is_unsafe_function(Oid funcid, void* /*context*/) {
  return !is_written_in_c(funcid) || func_volatile(funcid) != PROVOLATILE_IMMUTABLE;
}

// Comparing a date with a timestamptz reads the time zone, and nothing else.
bool compares_dates(Node* node) {
  if (!IsA(node, OpExpr)) return false;
  const Oid opno = node_as<OpExpr>(node)->opno;
  return opno < FirstNormalObjectId &&
         op_in_opfamily(opno, lookup_type_cache(DATEOID, TYPECACHE_BTREE_OPFAMILY)->btree_opf);
}

bool is_safe_node(Node* node) {
  switch (nodeTag(node)) {
    case T_OpExpr:
    case T_DistinctExpr:
    case T_ScalarArrayOpExpr:
    case T_FuncExpr:
      return compares_dates(node) || !check_functions_in_node(node, is_unsafe_function, nullptr);
    case T_List:
    case T_Const:
    case T_BoolExpr:
    case T_NullTest:
    case T_BooleanTest:
    case T_RelabelType:
    case T_CoalesceExpr:
    case T_ArrayExpr:
      return true;
    default:
      return false;
  }
}

// Whether it has one value for the whole scan.
bool can_be_a_parameter(Node* node) {
  return !IsA(node, List) && !contain_var_clause(node) && !contain_volatile_functions(node) &&
         !contain_subplans(node);
}

// A btree operator raises no error, as an index must be able to sort any values of its type.
bool is_btree_comparison(Oid opno, List* arguments) {
  const Oid type = getBaseType(exprType(node_as(linitial(arguments))));
  const Oid opfamily = lookup_type_cache(type, TYPECACHE_BTREE_OPFAMILY)->btree_opf;
  return op_in_opfamily(opno, opfamily) || op_in_opfamily(get_negator(opno), opfamily);
}

bool never_raises(Oid opno, List* arguments) {
  return get_func_leakproof(get_opcode(opno)) || is_btree_comparison(opno, arguments);
}

bool may_raise(Node* node) {
  switch (nodeTag(node)) {
    case T_OpExpr:
    case T_DistinctExpr:
      return !never_raises(node_as<OpExpr>(node)->opno, node_as<OpExpr>(node)->args);
    case T_ScalarArrayOpExpr:
      return !never_raises(node_as<ScalarArrayOpExpr>(node)->opno, node_as<ScalarArrayOpExpr>(node)->args);
    case T_FuncExpr:
      return !get_func_leakproof(node_as<FuncExpr>(node)->funcid);
    case T_ArrayExpr:
      // It raises if its sub-arrays' sizes differ.
      return node_as<ArrayExpr>(node)->multidims;
    default:
      return false;
  }
}

}  // namespace

bool KeyFilter::try_add(Node* qual, Callback<int(Node*)> key_number) {
  List* all_parameters = list_copy(parameters);
  bool is_usable = true;
  Node* const rewritten = mutate_tree(qual, [&](Node* node) -> Node* {
    if (const int key = IsA(node, List) ? 0 : key_number(node)) {
      return make_var(key, exprType(node), exprTypmod(node), exprCollation(node));
    }
    if (!IsA(node, Const) && can_be_a_parameter(node)) {
      all_parameters = lappend(all_parameters, copy_of(node));
      return make_param(list_length(all_parameters), exprType(node), exprTypmod(node), exprCollation(node));
    }
    if (is_safe_node(node)) return nullptr;
    is_usable = false;
    return node;
  });
  if (!is_usable || list_length(all_parameters) > most_parameters) return false;
  quals = lappend(quals, rewritten);
  parameters = all_parameters;
  return true;
}

List* bind_key_filter(List* quals, std::span<const NullableDatum> values) {
  return node_as<List>(mutate_tree(node_as(quals), [&](Node* node) -> Node* {
    if (!IsA(node, Param)) return nullptr;
    return make_const_like(node, values[static_cast<size_t>(node_as<Param>(node)->paramid - 1)]);
  }));
}

List* quals_that_may_raise(List* quals) {
  List* found = NIL;
  for (Node* const qual : Each<Node*>(quals)) {
    if (contain_node(qual, [](Node* node) { return may_raise(node) && contain_var_clause(node); }))
      found = lappend(found, qual);
  }
  return found;
}

KeyTest::KeyTest(List* quals, TupleDesc tupdesc) {
  if (quals == NIL) return;
  estate_ = CreateExecutorState();
  quals_ = ExecPrepareQual(quals, estate_);
  GetPerTupleExprContext(estate_)->ecxt_scantuple = MakeSingleTupleTableSlot(tupdesc, &TTSOpsVirtual);
}

bool KeyTest::passes(Row row) {
  if (estate_ == nullptr) return true;
  ExprContext* const econtext = GetPerTupleExprContext(estate_);
  store_row(row, econtext->ecxt_scantuple);
  return ExecQualAndReset(quals_, econtext);
}

void KeyTest::close() {
  if (estate_ != nullptr) FreeExecutorState(estate_);
}

}  // namespace ballpark::postgres

#include "planner/key_matching.hpp"

namespace ballpark::postgres {
namespace {

const TypeCacheEntry& ordering_of(Node* expr) {
  return *lookup_type_cache(exprType(expr), TYPECACHE_BTREE_OPFAMILY);
}

bool is_var_like(Node* node) {
  return IsA(node, Var) || IsA(node, PlaceHolderVar) || IsA(node, GroupingFunc);
}

Node* without_relabeling(Node* expr) {
  return IsA(expr, RelabelType) ? without_relabeling(node_as(node_as<RelabelType>(expr)->arg)) : expr;
}

}  // namespace

KeyMatching::KeyMatching(const Definition& definition, Index source_rtindex, Index groups_rtindex)
    : definition_(definition), groups_rtindex_(groups_rtindex) {
  const auto as_planned = [&](void* tree) {
    Node* const simplified = eval_const_expressions(nullptr, copy_of(node_as(tree)));
    ChangeVarNodes(simplified, 1, static_cast<int>(source_rtindex), 0);
    return simplified;
  };
  keys_ = node_as<List>(as_planned(definition.key_expressions()));
  for (const PartialAggregate& partial : definition.partials)
    partials_ = lappend(partials_, as_planned(partial.call));
  quals_ = make_ands_implicit(
      canonicalize_qual(node_as<Expr>(as_planned(make_ands_explicit(definition.quals))), false));
  for (int index = 0; index < definition.key_count(); ++index) {
    if (lacks_equalimage(key(index)))
      keys_lacking_equalimage_ = bms_add_member(keys_lacking_equalimage_, index);
  }
}

Node* KeyMatching::groups_column(int index, Node* like) const {
  Node* const column = make_var(index + 1, exprType(like), exprTypmod(like), exprCollation(like));
  ChangeVarNodes(column, 1, static_cast<int>(groups_rtindex_), 0);
  return column;
}

Node* KeyMatching::count_is_positive(int partial_index) const {
  List* const arguments = lappend(lappend(NIL, partial_column(partial_index)), make_int8_const(0));
  return node_as(makeFuncExpr(F_INT8GT, BOOLOID, arguments, InvalidOid, InvalidOid, COERCE_EXPLICIT_CALL));
}

int KeyMatching::key_index(Node* expr) const {
  for (int index = 0; index < definition_.key_count(); ++index) {
    if (!IsA(expr, Const) && equal(expr, key(index))) return index;
  }
  return -1;
}

// A key's btree operators and IS NULL treat equal values alike, such as 1.0 and 1.00. Null for any other
// expression.
Node* KeyMatching::as_comparison(Node* expr) const {
  if (IsA(expr, NullTest)) {
    const int index = key_index(node_as(node_as<NullTest>(expr)->arg));
    if (index < 0) return nullptr;
    NullTest* const test = copy_of(node_as<NullTest>(expr));
    test->arg = node_as<Expr>(key_column(index));
    return node_as(test);
  }
  if (!IsA(expr, OpExpr) && !IsA(expr, ScalarArrayOpExpr)) return nullptr;
  const bool is_plain = IsA(expr, OpExpr);
  const Oid opno = is_plain ? node_as<OpExpr>(expr)->opno : node_as<ScalarArrayOpExpr>(expr)->opno;
  List* const sides = is_plain ? node_as<OpExpr>(expr)->args : node_as<ScalarArrayOpExpr>(expr)->args;
  if (list_length(sides) != 2) return nullptr;
  const bool is_key_first = contain_var_clause(node_as(linitial(sides)));
  const int index = key_index(without_relabeling(node_as(is_key_first ? linitial(sides) : lsecond(sides))));
  if (index < 0 || (is_key_first && contain_var_clause(node_as(lsecond(sides)))) ||
      exprInputCollation(expr) != exprCollation(key(index))) {
    return nullptr;
  }
  const Oid opfamily = ordering_of(key(index)).btree_opf;
  if (!op_in_opfamily(opno, opfamily) && !op_in_opfamily(get_negator(opno), opfamily)) return nullptr;
  return mutate_tree(expr, [&](Node* node) { return equal(node, key(index)) ? key_column(index) : nullptr; });
}

Node* KeyMatching::as_qual(Node* expr) const {
  bool is_decided = true;
  Node* const rewritten = mutate_tree(expr, [&](Node* node) -> Node* {
    const int index = key_index(node);
    if (index >= 0 && !bms_is_member(index, keys_lacking_equalimage_)) return key_column(index);
    if (is_var_like(node)) is_decided = false;
    return is_decided ? as_comparison(node) : node;
  });
  return is_decided ? rewritten : nullptr;
}

Node* KeyMatching::as_group(Node* expr) const {
  const int index = key_index(expr);
  return index >= 0 ? key_column(index) : as_qual(expr);
}

Node* KeyMatching::as_output(Node* expr, Callback<Node*(Node*)> replace_aggregate) const {
  bool is_decided = true;
  Node* const rewritten = mutate_tree(expr, [&](Node* node) -> Node* {
    const int index = key_index(node);
    if (index >= 0) return key_column(index);
    if (!IsA(node, Aggref) && !is_var_like(node)) return nullptr;
    Node* const replaced = IsA(node, Aggref) && is_decided ? replace_aggregate(node) : nullptr;
    is_decided = replaced != nullptr;
    return is_decided ? replaced : node;
  });
  return is_decided ? rewritten : nullptr;
}

}  // namespace ballpark::postgres

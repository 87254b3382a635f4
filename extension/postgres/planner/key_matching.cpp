#include "planner/key_matching.hpp"

namespace ballpark::postgres {
namespace {

const TypeCacheEntry& ordering_of(Node* expression) {
  return *lookup_type_cache(exprType(expression), TYPECACHE_BTREE_OPFAMILY);
}

bool is_of_a_row(Node* node) {
  return IsA(node, Var) || IsA(node, PlaceHolderVar) || IsA(node, GroupingFunc);
}

Node* without_relabeling(Node* expression) {
  return IsA(expression, RelabelType) ? without_relabeling(node_as(node_as<RelabelType>(expression)->arg))
                                      : expression;
}

}  // namespace

KeyMatching::KeyMatching(const Definition& definition, Index source_place, Index groups_place)
    : definition_(definition), groups_place_(groups_place) {
  const auto as_planned = [&](void* tree) {
    Node* const simplified = eval_const_expressions(nullptr, copy_of(node_as(tree)));
    ChangeVarNodes(simplified, 1, static_cast<int>(source_place), 0);
    return simplified;
  };
  keys_ = node_as<List>(as_planned(definition.key_expressions()));
  for (const PartialAggregate& partial : definition.partials)
    partials_ = lappend(partials_, as_planned(partial.call));
  conditions_ = make_ands_implicit(
      canonicalize_qual(node_as<Expr>(as_planned(make_ands_explicit(definition.conditions))), false));
  for (int index = 0; index < definition.key_count(); ++index) {
    if (has_variants(key(index))) keys_with_variants_ = bms_add_member(keys_with_variants_, index);
  }
}

Node* KeyMatching::groups_column(int index, Node* like) const {
  Node* const column = column_reference(index + 1, exprType(like), exprTypmod(like), exprCollation(like));
  ChangeVarNodes(column, 1, static_cast<int>(groups_place_), 0);
  return column;
}

Node* KeyMatching::count_is_positive(int partial_index) const {
  List* const arguments = lappend(lappend(NIL, partial_column(partial_index)), bigint_constant(0));
  return node_as(makeFuncExpr(F_INT8GT, BOOLOID, arguments, InvalidOid, InvalidOid, COERCE_EXPLICIT_CALL));
}

int KeyMatching::key_index(Node* expression) const {
  for (int index = 0; index < definition_.key_count(); ++index) {
    if (!IsA(expression, Const) && equal(expression, key(index))) return index;
  }
  return -1;
}

// A key's btree operators and IS NULL treat equal values alike, such as 1.0 and 1.00. Null for any other
// expression.
Node* KeyMatching::as_comparison(Node* expression) const {
  if (IsA(expression, NullTest)) {
    const int index = key_index(node_as(node_as<NullTest>(expression)->arg));
    if (index < 0) return nullptr;
    NullTest* const test = copy_of(node_as<NullTest>(expression));
    test->arg = node_as<Expr>(key_column(index));
    return node_as(test);
  }
  if (!IsA(expression, OpExpr) && !IsA(expression, ScalarArrayOpExpr)) return nullptr;
  const bool is_plain = IsA(expression, OpExpr);
  const Oid comparison =
      is_plain ? node_as<OpExpr>(expression)->opno : node_as<ScalarArrayOpExpr>(expression)->opno;
  List* const sides =
      is_plain ? node_as<OpExpr>(expression)->args : node_as<ScalarArrayOpExpr>(expression)->args;
  if (list_length(sides) != 2) return nullptr;
  const bool is_key_first = contain_var_clause(node_as(linitial(sides)));
  const int index = key_index(without_relabeling(node_as(is_key_first ? linitial(sides) : lsecond(sides))));
  if (index < 0 || (is_key_first && contain_var_clause(node_as(lsecond(sides)))) ||
      exprInputCollation(expression) != exprCollation(key(index))) {
    return nullptr;
  }
  const Oid family = ordering_of(key(index)).btree_opf;
  if (!op_in_opfamily(comparison, family) && !op_in_opfamily(get_negator(comparison), family)) return nullptr;
  return replace_nodes(expression,
                       [&](Node* node) { return equal(node, key(index)) ? key_column(index) : nullptr; });
}

Node* KeyMatching::as_condition(Node* expression) const {
  bool is_decided = true;
  Node* const rewritten = replace_nodes(expression, [&](Node* node) -> Node* {
    const int index = key_index(node);
    if (index >= 0 && !bms_is_member(index, keys_with_variants_)) return key_column(index);
    if (is_of_a_row(node)) is_decided = false;
    return is_decided ? as_comparison(node) : node;
  });
  return is_decided ? rewritten : nullptr;
}

Node* KeyMatching::as_group(Node* expression) const {
  const int index = key_index(expression);
  return index >= 0 ? key_column(index) : as_condition(expression);
}

Node* KeyMatching::as_output(Node* expression, Callback<Node*(Node*)> replace_aggregate) const {
  bool is_decided = true;
  Node* const rewritten = replace_nodes(expression, [&](Node* node) -> Node* {
    const int index = key_index(node);
    if (index >= 0) return key_column(index);
    if (!IsA(node, Aggref) && !is_of_a_row(node)) return nullptr;
    Node* const replaced = IsA(node, Aggref) && is_decided ? replace_aggregate(node) : nullptr;
    is_decided = replaced != nullptr;
    return is_decided ? replaced : node;
  });
  return is_decided ? rewritten : nullptr;
}

}  // namespace ballpark::postgres

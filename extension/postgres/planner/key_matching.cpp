#include "planner/key_matching.hpp"

#include "planner/time/range_key.hpp"

extern "C" {
#include <optimizer/clauses.h>
}

namespace ballpark::postgres {
namespace {

// Whether the operator gives one result for all the spellings of a key, such as 1.0 and 1.00.
bool treats_equal_values_alike(Oid opno, Oid collation, Node* key) {
  switch (get_opcode(opno)) {
    case F_JSONB_CONTAINS:
    case F_JSONB_CONTAINED:
    case F_JSONB_EXISTS:
    case F_JSONB_EXISTS_ANY:
    case F_JSONB_EXISTS_ALL:
      return exprType(key) == JSONBOID;
    default:
      const Oid opfamily = lookup_type_cache(exprType(key), TYPECACHE_BTREE_OPFAMILY)->btree_opf;
      return collation == exprCollation(key) &&
             (op_in_opfamily(opno, opfamily) || op_in_opfamily(get_negator(opno), opfamily));
  }
}

Node* column_like(Index rtindex, int attnum, Node* like, [[maybe_unused]] Relids outer_joins) {
  Var* const column = node_as<Var>(make_var(attnum, exprType(like), exprTypmod(like), exprCollation(like)));
  column->varno = static_cast<int>(column->varnosyn = rtindex);
#if PG_VERSION_NUM >= 160000
  column->varnullingrels = bms_copy(outer_joins);
#endif
  return node_as(column);
}

}  // namespace

Node* without_nullingrels(Node* expr) {
#if PG_VERSION_NUM >= 160000
  return mutate_tree(expr, [](Node* node) -> Node* {
    if (!IsA(node, Var)) return nullptr;
    Var* const column = copy_of(node_as<Var>(node));
    column->varnullingrels = nullptr;
    return node_as(column);
  });
#else
  return expr;
#endif
}

KeyMatching::KeyMatching(const Definition& definition, const RelOptInfo& source)
    : definition_(definition), rtindex_(source.relid), source_column_count_(source.max_attr) {
  const auto as_planned = [&](void* tree) {
    Node* const simplified = eval_const_expressions(nullptr, copy_of(node_as(tree)));
    ChangeVarNodes(simplified, 1, static_cast<int>(rtindex_), 0);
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
    const Var* const column = RangeKey::column_cut_by(key(index));
    if (column != nullptr && place_of(column->varattno) < 0)
      time_columns_ = bms_add_member(time_columns_, column->varattno);
  }
}

KeyMatching KeyMatching::without_time() const {
  KeyMatching narrowed = *this;
  narrowed.time_columns_ = nullptr;
  return narrowed;
}

Var* KeyMatching::find_time_uses(Node* rewritten, Callback<bool(Node*, Node*)> may_work_out,
                                 Callback<void(Node*, Var*)> take) const {
  const auto is_time = [&](Node* node) {
    return is_source_column(node) && is_time_column(node_as<Var>(node)->varattno);
  };
  Var* bare = nullptr;
  mutate_tree(rewritten, [&](Node* node) -> Node* {
    // The server's walkers take a CaseWhen only as a part of its CaseExpr.
    if (IsA(node, List) || IsA(node, CaseWhen)) return nullptr;
    if (bare != nullptr || !contain_node(node, is_time)) return node;
    if (is_time(node)) return node_as(bare = node_as<Var>(node));
    const TimeUse use = time_use_of(node, [&](Node* parameter) { return may_work_out(node, parameter); });
    if (use.kind != TimeUse::Kind::stepped) return nullptr;
    take(node, use.column);
    return node;
  });
  return bare;
}

KeyMatching KeyMatching::above(Relids outer_joins) const {
  KeyMatching moved = *this;
  moved.outer_joins_ = outer_joins;
  return moved;
}

int KeyMatching::key_attnum(int index) const {
  const bool is_plain = IsA(key(index), Var) && node_as<Var>(key(index))->varattno > 0;
  return is_plain ? node_as<Var>(key(index))->varattno : source_column_count_ + index + 1;
}

int KeyMatching::place_of(int attnum) const {
  if (attnum > source_column_count_) return attnum - source_column_count_ - 1;
  for (int index = 0; index < definition_.key_count(); ++index) {
    if (key_attnum(index) == attnum) return index;
  }
  return -1;
}

bool KeyMatching::is_source_column(Node* node) const {
  return IsA(node, Var) && node_as<Var>(node)->varno == static_cast<int>(rtindex_);
}

Node* KeyMatching::key_column(int index, [[maybe_unused]] Node* replaced) const {
  Relids outer_joins = nullptr;
#if PG_VERSION_NUM >= 160000
  contain_node(replaced, [&](Node* node) {
    if (is_source_column(node)) outer_joins = node_as<Var>(node)->varnullingrels;
    return false;
  });
#endif
  return column_like(rtindex_, key_attnum(index), key(index), outer_joins);
}

Node* KeyMatching::partial_column(int index) const {
  return column_like(rtindex_, partial_attnum(index), partial(index), outer_joins_);
}

int KeyMatching::key_index(Node* expr) const {
  for (int index = 0; index < definition_.key_count(); ++index) {
    if (nodeTag(expr) != nodeTag(key(index)) || IsA(expr, Const) ||
        !equal(without_nullingrels(expr), key(index)))
      continue;
    // For an outer join's row of NULLs the column is NULL, which coalesce(x, 0) is not.
    return is_nullable() && contain_nonstrict_functions(expr) ? -1 : index;
  }
  return -1;
}

// For a test of a key whose equal values can differ, if it cannot tell them apart. Null for anything else.
Node* KeyMatching::as_comparison(Node* expr) const {
  if (keys_lacking_equalimage_ == nullptr) return nullptr;
  if (IsA(expr, NullTest)) {
    NullTest* const test = copy_of(node_as<NullTest>(expr));
    test->arg = node_as<Expr>(as_group(node_as(test->arg)));
    return test->arg == nullptr ? nullptr : node_as(test);
  }
  const bool is_plain = IsA(expr, OpExpr) || IsA(expr, DistinctExpr);
  if (!is_plain && !IsA(expr, ScalarArrayOpExpr)) return nullptr;
  Node* const copy = copy_of(expr);
  const Oid opno = is_plain ? reinterpret_cast<OpExpr*>(copy)->opno : node_as<ScalarArrayOpExpr>(copy)->opno;
  List* const sides =
      is_plain ? reinterpret_cast<OpExpr*>(copy)->args : node_as<ScalarArrayOpExpr>(copy)->args;
  bool has_such_a_key = false;
  for (int side = 0; side < list_length(sides); ++side) {
    Node* const operand = without_relabeling(node_as(list_nth(sides, side)));
    const int index = is_plain || side == 0 ? key_index(operand) : -1;
    if (index < 0 || !bms_is_member(index, keys_lacking_equalimage_)) continue;
    if (!treats_equal_values_alike(opno, exprInputCollation(expr), key(index))) return nullptr;
    has_such_a_key = true;
  }
  if (!has_such_a_key) return nullptr;
  for (int side = 0; side < list_length(sides); ++side) {
    Node* const whole = node_as(list_nth(sides, side));
    Node* const operand = without_relabeling(whole);
    Node* const rewritten = is_plain || side == 0 ? as_group(operand) : as_value(operand);
    if (rewritten == nullptr) return nullptr;
    lfirst(list_nth_cell(sides, side)) =
        mutate_tree(whole, [&](Node* node) { return node == operand ? rewritten : nullptr; });
  }
  return copy;
}

Node* KeyMatching::rewrite(Node* expr, Var*& in_the_way) const {
  Node* const rewritten = mutate_tree(expr, [&](Node* node) -> Node* {
    if (in_the_way != nullptr) return node;
    const int index = key_index(node);
    if (index >= 0 && !bms_is_member(index, keys_lacking_equalimage_)) return key_column(index, node);
    if (!is_source_column(node)) return as_comparison(node);
    if (!is_time_column(node_as<Var>(node)->varattno)) in_the_way = node_as<Var>(node);
    return copy_of(node);
  });
  if (in_the_way == nullptr && time_columns_ != nullptr) {
    in_the_way = find_time_uses(
        rewritten, [](Node* /*part*/, Node* /*parameter*/) { return true; },
        [](Node* /*part*/, Var* /*column*/) {});
  }
  return rewritten;
}

Node* KeyMatching::as_value(Node* expr) const {
  Var* in_the_way = nullptr;
  Node* const rewritten = rewrite(expr, in_the_way);
  return in_the_way == nullptr ? rewritten : nullptr;
}

Var* KeyMatching::column_in_the_way(Node* expr) const {
  Var* in_the_way = nullptr;
  rewrite(expr, in_the_way);
  return in_the_way;
}

Node* KeyMatching::as_group(Node* expr) const {
  const int index = key_index(expr);
  return index >= 0 ? key_column(index, expr) : as_value(expr);
}

}  // namespace ballpark::postgres

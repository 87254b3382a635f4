#include "rollup/groups/key_values.hpp"

namespace ballpark::postgres {
namespace {

constexpr size_t most_hashed_values = 10'000;
// Without hashing, each source row is compared with every value.
constexpr size_t most_listed_values = 50;
constexpr size_t most_value_bytes = size_t{1} << 20U;

// The key as its equality operator takes it: varchar as text, and a domain as its base type.
struct Comparison {
  Oid equality;
  Oid type;
  Oid collation;
  Node* key;

  explicit Comparison(Node* expr)
      : equality(lookup_type_cache(exprType(expr), TYPECACHE_EQ_OPR)->eq_opr),
        collation(exprCollation(expr)) {
    op_input_types(equality, &type, &type);
    if (get_typtype(type) == TYPTYPE_PSEUDO) type = getBaseType(exprType(expr));
    key = applyRelabelType(copy_of(expr), type, -1, collation, COERCE_IMPLICIT_CAST, -1, false);
  }

  bool can_take_an_array() const { return OidIsValid(get_array_type(type)) && !type_is_array(type); }

  Node* equals(Datum value) const {
    Const* const constant =
        makeConst(type, -1, collation, get_typlen(type), value, false, get_typbyval(type));
    return node_as(make_opclause(equality, BOOLOID, false, node_as<Expr>(key), node_as<Expr>(constant),
                                 InvalidOid, collation));
  }

  Node* is_null() const { return make_null_test(key, IS_NULL); }

  Node* equals_any(Datum* values, size_t count) const {
    int16 length = 0;
    bool is_by_value = false;
    char alignment = 0;
    get_typlenbyvalalign(type, &length, &is_by_value, &alignment);
    ArrayType* const array =
        construct_array(values, static_cast<int>(count), type, length, is_by_value, alignment);
    ScalarArrayOpExpr* const any = makeNode(ScalarArrayOpExpr);
    any->opno = equality;
    any->opfuncid = get_opcode(equality);
    any->useOr = true;
    any->inputcollid = collation;
    any->args = lappend(lappend(NIL, key), makeConst(get_array_type(type), -1, collation, -1,
                                                     PointerGetDatum(array), false, false));
    any->location = -1;
    return node_as(any);
  }
};

}  // namespace

KeyValues::KeyValues(const RowLayout& layout, int key_index)
    : layout_(layout), key_index_(key_index), has_too_many_(!layout.has_order(key_index)) {
  const Comparison comparison(layout.definition().key(key_index).expression);
  const bool is_hashed =
      comparison.can_take_an_array() && op_hashjoinable(comparison.equality, comparison.type);
  most_values_ = is_hashed ? most_hashed_values : most_listed_values;
  values_ = static_cast<Datum*>(palloc(sizeof(Datum) * most_values_));
}

void KeyValues::add(Row keys) {
  if (has_too_many_) return;
  if (keys.nulls[key_index_]) {
    has_null_ = true;
    return;
  }
  Datum value = keys.values[key_index_];
  Datum* const end = values_ + count_;
  Datum* const position = std::partition_point(
      values_, end, [&](Datum known) { return layout_.compare_key(key_index_, known, value) < 0; });
  if (position != end && layout_.compare_key(key_index_, *position, value) == 0) return;

  const FormData_pg_attribute& attr = *TupleDescAttr(layout_.columns(), key_index_);
  if (attr.attlen == -1) value = PointerGetDatum(PG_DETOAST_DATUM(value));
  bytes_ += datumGetSize(value, attr.attbyval, attr.attlen);
  has_too_many_ = count_ == most_values_ || bytes_ > most_value_bytes;
  if (has_too_many_) return;
  std::move_backward(position, end, end + 1);
  MemoryContext old_context = MemoryContextSwitchTo(memory_);
  *position = layout_.copy_value(key_index_, value);
  MemoryContextSwitchTo(old_context);
  ++count_;
}

Node* KeyValues::qual() const {
  if (has_too_many_) return nullptr;
  const Comparison comparison(layout_.definition().key(key_index_).expression);
  List* alternatives = NIL;
  if (count_ > 1 && comparison.can_take_an_array()) {
    alternatives = lappend(alternatives, comparison.equals_any(values_, count_));
  } else {
    for (const Datum value : std::span(values_, count_))
      alternatives = lappend(alternatives, comparison.equals(value));
  }
  if (has_null_) alternatives = lappend(alternatives, comparison.is_null());
  if (alternatives == NIL) return makeBoolConst(false, false);
  return list_length(alternatives) == 1 ? node_as(linitial(alternatives))
                                        : node_as(make_orclause(alternatives));
}

List* quals_for_group(List* key_expressions, Row keys) {
  List* quals = NIL;
  for (Node* const expr : Each<Node*>(key_expressions)) {
    const int index = list_length(quals);
    const Comparison comparison(expr);
    quals = lappend(quals, keys.nulls[index] ? comparison.is_null() : comparison.equals(keys.values[index]));
  }
  return quals;
}

}  // namespace ballpark::postgres

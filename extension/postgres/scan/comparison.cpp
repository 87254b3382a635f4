#include <bit>
#include <cmath>

// After the C++ headers.
#include "scan/comparison.hpp"

extern "C" {
#include <access/stratnum.h>
#include <catalog/pg_opfamily_d.h>
#include <utils/fmgrprotos.h>
}

namespace ballpark::postgres {
namespace {

// pg_opfamily.dat gives these numbers no names.
constexpr Oid datetime_btree_family = 434;
constexpr Oid float_btree_family = 1970;

// The family whose operators compare these types as order_of() does, if there is one.
Oid family_comparing(Oid left, Oid right) {
  const auto both = [&](auto... types) {
    return ((left == static_cast<Oid>(types)) || ...) && ((right == static_cast<Oid>(types)) || ...);
  };
  if (both(INT2OID, INT4OID, INT8OID)) return INTEGER_BTREE_FAM_OID;
  if (both(FLOAT4OID, FLOAT8OID)) return float_btree_family;
  if (both(DATEOID) || both(TIMESTAMPOID) || both(TIMESTAMPTZOID)) return datetime_btree_family;
  return both(TEXTOID) ? TEXT_BTREE_FAM_OID : InvalidOid;
}

// In the server's order: -0 equals 0, and all NaNs are equal and above everything else.
int64 order_of_float(double value) {
  if (std::isnan(value)) return PG_INT64_MAX;
  const auto magnitude = std::bit_cast<int64>(std::fabs(value));
  return value < 0 ? -magnitude : magnitude;
}

// Calls `use` with a function that turns a value of the type into an integer of the same order.
template <class Use>
auto with_order_of(Oid type, Use use) {
  switch (type) {
    case INT2OID:
      return use([](Datum value) -> int64 { return DatumGetInt16(value); });
    case INT4OID:
    case DATEOID:
      return use([](Datum value) -> int64 { return DatumGetInt32(value); });
    case FLOAT4OID:
      return use([](Datum value) { return order_of_float(DatumGetFloat4(value)); });
    case FLOAT8OID:
      return use([](Datum value) { return order_of_float(DatumGetFloat8(value)); });
    default:
      return use([](Datum value) -> int64 { return DatumGetInt64(value); });
  }
}

}  // namespace

Comparison* Comparison::of_operator(const OpExpr& call) {
  if (list_length(call.args) != 2) return nullptr;
  const bool is_commuted = plain_column(node_as(linitial(call.args))) == nullptr;
  Node* const column = node_as(list_nth(call.args, is_commuted ? 1 : 0));
  Node* const operand = node_as(list_nth(call.args, is_commuted ? 0 : 1));
  if (plain_column(column) == nullptr || !is_same_for_all_rows(operand)) return nullptr;

  Comparison comparison;
  comparison.attribute_number_ = plain_column(column)->varattno;
  op_input_types(call.opno, &comparison.column_type_, &comparison.operand_type_);
  if (is_commuted) std::swap(comparison.column_type_, comparison.operand_type_);
  const Oid family = family_comparing(comparison.column_type_, comparison.operand_type_);
  if (!OidIsValid(family) || call.opno >= FirstGenbkiObjectId) return nullptr;
  int strategy = get_op_opfamily_strategy(call.opno, family);
  if (strategy == 0) {
    if (get_op_opfamily_strategy(get_negator(call.opno), family) != BTEqualStrategyNumber) return nullptr;
    strategy = BTEqualStrategyNumber;
    comparison.is_negated_ = true;
  }
  comparison.strategy_ = is_commuted ? BTMaxStrategyNumber + 1 - strategy : strategy;
  comparison.test_ = family == TEXT_BTREE_FAM_OID ? Test::text : Test::order;
  comparison.collation_ = call.inputcollid;
  if (comparison.test_ == Test::text && (strategy != BTEqualStrategyNumber || !OidIsValid(call.inputcollid) ||
                                         !get_collation_isdeterministic(call.inputcollid))) {
    return nullptr;
  }
  // With a parent it would be compiled by JIT, again for each partition and each rescan, to run once a page.
  comparison.operand_ = ExecInitExpr(node_as<Expr>(operand), nullptr);
  return new_object<Comparison>(comparison);
}

Comparison* Comparison::of(Node* qual) {
  if (IsA(qual, OpExpr)) return of_operator(*node_as<OpExpr>(qual));
  Comparison comparison;
  Node* argument = qual;
  if (IsA(qual, NullTest)) {
    const NullTest& test = *node_as<NullTest>(qual);
    if (test.argisrow) return nullptr;
    argument = node_as(test.arg);
    comparison.is_negated_ = test.nulltesttype == IS_NOT_NULL;
  } else {
    comparison.test_ = Test::is_true;
    comparison.is_negated_ = is_notclause(qual);
    if (comparison.is_negated_) argument = node_as(get_notclausearg(qual));
  }
  if (plain_column(argument) == nullptr) return nullptr;
  comparison.attribute_number_ = plain_column(argument)->varattno;
  return new_object<Comparison>(comparison);
}

// Each comparison is a test for a range, or for what lies outside one.
Rows Comparison::keep_ordered(const Column& column, Datum operand, Rows rows, PerRow<uint16_t>& kept) const {
  const int64 bound = with_order_of(operand_type_, [&](auto order_of) { return order_of(operand); });
  const bool is_from_bound = strategy_ == BTGreaterEqualStrategyNumber || strategy_ == BTLessStrategyNumber;
  const bool is_to_bound = strategy_ == BTLessEqualStrategyNumber || strategy_ == BTGreaterStrategyNumber;
  const bool is_outside =
      is_negated_ || strategy_ == BTLessStrategyNumber || strategy_ == BTGreaterStrategyNumber;
  const auto least = static_cast<uint64>(is_to_bound ? PG_INT64_MIN : bound);
  const uint64 width = static_cast<uint64>(is_from_bound ? PG_INT64_MAX : bound) - least;
  return with_order_of(column_type_, [&](auto order_of) {
    return keep_rows(rows, kept, [=, &column](uint16_t row) {
      return (static_cast<uint64>(order_of(column.values[row])) - least <= width) != is_outside;
    });
  });
}

Rows Comparison::keep_text(const Column& column, Datum operand, Rows rows, PerRow<uint16_t>& kept) const {
  const auto is_short = [](Datum text) {
    return VARATT_IS_1B(DatumGetPointer(text)) && !VARATT_IS_1B_E(DatumGetPointer(text));
  };
  const std::string_view wanted = bytes_of(operand);
  return keep_rows(rows, kept, [&](uint16_t row) {
    const Datum text = column.values[row];
    return is_negated_ != (is_short(text)
                               ? bytes_of(text) == wanted
                               : DatumGetBool(DirectFunctionCall2Coll(texteq, collation_, text, operand)));
  });
}

Rows Comparison::keep(const Column& column, Rows rows, PerRow<uint16_t>& kept, ExprContext* context) const {
  if (test_ == Test::is_null)
    return keep_rows(rows, kept, [&](uint16_t row) { return column.nulls[row] != is_negated_; });
  if (column.may_have_nulls) rows = keep_rows(rows, kept, [&](uint16_t row) { return !column.nulls[row]; });
  if (test_ == Test::is_true)
    return keep_rows(rows, kept,
                     [&](uint16_t row) { return DatumGetBool(column.values[row]) != is_negated_; });

  ResetExprContext(context);
  MemoryContext callers_memory = MemoryContextSwitchTo(context->ecxt_per_tuple_memory);
  bool is_null = false;
  const Datum operand = ExecEvalExpr(operand_, context, &is_null);
  if (is_null) {
    rows = {};
  } else {
    rows = test_ == Test::text ? keep_text(column, operand, rows, kept)
                               : keep_ordered(column, operand, rows, kept);
  }
  MemoryContextSwitchTo(callers_memory);
  return rows;
}

}  // namespace ballpark::postgres

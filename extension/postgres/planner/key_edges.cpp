// Turning a bound on a column into a bound on a key.

#include "planner/key_matching.hpp"

extern "C" {
#include <access/stratnum.h>
#include <pgtime.h>
}

namespace ballpark::postgres {
namespace {

// No change of a time zone's offset has been larger.
constexpr int64 seconds_of_two_days = int64{2} * SECS_PER_DAY;
constexpr int64 unix_seconds_at_zero = int64{POSTGRES_EPOCH_JDATE - UNIX_EPOCH_JDATE} * SECS_PER_DAY;

// The types whose values are consecutive integers, with the range in which no key's arithmetic overflows.
struct SteppedType {
  Oid type;
  int64 limit;
};
constexpr auto stepped_types = std::to_array<SteppedType>({{INT2OID, PG_INT16_MAX},
                                                           {INT4OID, PG_INT32_MAX},
                                                           {INT8OID, PG_INT64_MAX},
                                                           {DATEOID, 700'000},
                                                           {TIMESTAMPOID, 700'000 * USECS_PER_DAY},
                                                           {TIMESTAMPTZOID, 700'000 * USECS_PER_DAY}});

const SteppedType* find_stepped_type(Oid type) {
  const auto found = std::ranges::find(stepped_types, type, &SteppedType::type);
  return found == stepped_types.end() ? nullptr : &*found;
}

bool is_integer(Oid type) { return type == INT2OID || type == INT4OID || type == INT8OID; }

std::optional<int64> number_in(Node* node) {
  const Const* const constant = IsA(node, Const) ? node_as<Const>(node) : nullptr;
  if (constant == nullptr || constant->constisnull || find_stepped_type(constant->consttype) == nullptr)
    return {};
  return constant->constlen == 2   ? DatumGetInt16(constant->constvalue)
         : constant->constlen == 4 ? DatumGetInt32(constant->constvalue)
                                   : DatumGetInt64(constant->constvalue);
}

// The index of the argument in which the function is non-decreasing, its others being constants; or -1.
int monotonic_argument(Oid funcid, List* arguments) {
  switch (funcid) {
    case F_DATE_TIMESTAMP:
    case F_TIMESTAMP_DATE:
      return 0;
    case F_DATE_TRUNC_TEXT_TIMESTAMP:
    case F_DATE_BIN_INTERVAL_TIMESTAMP_TIMESTAMP:
    case F_DATE_BIN_INTERVAL_TIMESTAMPTZ_TIMESTAMPTZ:
    case F_TIMEZONE_INTERVAL_TIMESTAMPTZ:
    // Apart from when the clocks go back.
    case F_TIMEZONE_TEXT_TIMESTAMPTZ:
      return 1;
    case F_INT2DIV:
    case F_INT24DIV:
    case F_INT4DIV:
    case F_INT48DIV:
    case F_INT8DIV:
    case F_INT84DIV:
      return number_in(node_as(lsecond(arguments))).value_or(0) > 0 ? 0 : -1;
    default:
      return -1;
  }
}

// A key that is such functions, one inside another, of one column.
class SteppedKey {
 public:
  static std::optional<SteppedKey> of(Node* key, Node* column) {
    SteppedKey stepped(key, column);
    for (Node* inner = key; !equal(inner, column);) {
      if (!IsA(inner, FuncExpr) && !IsA(inner, OpExpr)) return {};
      const Oid funcid =
          IsA(inner, FuncExpr) ? node_as<FuncExpr>(inner)->funcid : node_as<OpExpr>(inner)->opfuncid;
      List* const arguments =
          IsA(inner, FuncExpr) ? node_as<FuncExpr>(inner)->args : node_as<OpExpr>(inner)->args;
      const int rising = monotonic_argument(funcid, arguments);
      if (rising < 0) return {};
      inner = node_as(list_nth(arguments, rising));
      for (Node* const argument : Each<Node*>(arguments)) {
        if (argument != inner && (!IsA(argument, Const) || node_as<Const>(argument)->constisnull)) return {};
      }
      if (funcid != F_TIMEZONE_TEXT_TIMESTAMPTZ) continue;
      stepped.zone_ = pg_tzset(TextDatumGetCString(node_as<Const>(linitial(arguments))->constvalue));
      if (stepped.zone_ == nullptr || !equal(inner, column)) return {};
    }
    return stepped;
  }

  Node* value_at(int64 number) const {
    const Oid type = exprType(column_);
    const Datum value =
        get_typlen(type) == 8 ? Int64GetDatum(number) : Int32GetDatum(static_cast<int32>(number));
    Node* const constant = node_as(makeConst(type, -1, InvalidOid, get_typlen(type), value, false, true));
    return eval_const_expressions(
        nullptr, mutate_tree(key_, [&](Node* node) { return IsA(node, Var) ? constant : nullptr; }));
  }

  // Whether the key is less for every value before `edge` than for every value from there on.
  bool steps_at(int64 edge) const {
    const std::optional<int64> key_at_edge = number_in(value_at(edge));
    const auto is_on_its_side = [&](int64 number) {
      const std::optional<int64> key = number_in(value_at(number));
      return key && key_at_edge && (number < edge) == (*key < *key_at_edge);
    };
    if (!is_on_its_side(edge - 1)) return false;
    // Between two changes of the zone's offset the key never falls, so only the moments beside them can.
    pg_time_t time = edge / USECS_PER_SEC + unix_seconds_at_zero - seconds_of_two_days;
    const pg_time_t end = time + 2 * seconds_of_two_days;
    while (zone_ != nullptr) {
      long offset = 0;
      int is_summer = 0;
      pg_time_t change = 0;
      const int found = pg_next_dst_boundary(&time, &offset, &is_summer, &change, &offset, &is_summer, zone_);
      if (found <= 0 || change > end) return found >= 0;
      const int64 moment = (change - unix_seconds_at_zero) * USECS_PER_SEC;
      if (!is_on_its_side(moment - 1) || !is_on_its_side(moment)) return false;
      time = change;
    }
    return true;
  }

 private:
  SteppedKey(Node* key, Node* column) : key_(key), column_(column) {}

  Node* key_;
  Node* column_;
  const pg_tz* zone_ = nullptr;
};

// `column >= edge`, or else `column < edge`.
struct Bound {
  Node* column;
  int64 edge;
  bool is_lower;
};

std::optional<Bound> read_bound(Node* qual) {
  if (list_length(node_as<OpExpr>(qual)->args) != 2) return {};
  const OpExpr& comparison = *node_as<OpExpr>(qual);
  const bool is_column_first = IsA(linitial(comparison.args), Var);
  Node* const column = node_as(is_column_first ? linitial(comparison.args) : lsecond(comparison.args));
  Node* const constant = node_as(is_column_first ? lsecond(comparison.args) : linitial(comparison.args));
  const SteppedType* const type = IsA(column, Var) ? find_stepped_type(exprType(column)) : nullptr;
  std::optional<int64> number = number_in(constant);
  if (type == nullptr || !number) return {};

  const Oid constant_type = exprType(constant);
  if (type->type == TIMESTAMPOID && constant_type == DATEOID) {
    number = std::clamp(*number, -type->limit / USECS_PER_DAY, type->limit / USECS_PER_DAY) * USECS_PER_DAY;
  } else if (constant_type != type->type && !(is_integer(constant_type) && is_integer(type->type))) {
    return {};
  }
  const int strategy =
      get_op_opfamily_strategy(is_column_first ? comparison.opno : get_commutator(comparison.opno),
                               lookup_type_cache(type->type, TYPECACHE_BTREE_OPFAMILY)->btree_opf);
  if (*number <= -type->limit || *number >= type->limit || strategy == InvalidStrategy ||
      strategy == BTEqualStrategyNumber) {
    return {};
  }
  const bool splits_after_it = strategy == BTLessEqualStrategyNumber || strategy == BTGreaterStrategyNumber;
  return Bound{column, *number + (splits_after_it ? 1 : 0), strategy > BTEqualStrategyNumber};
}

}  // namespace

Node* as_bound_on_a_key(const KeyMatching& keys, Node* qual) {
  const std::optional<Bound> bound = is_opclause(qual) ? read_bound(without_nullingrels(qual)) : std::nullopt;
  for (int index = 0; bound && index < keys.definition().key_count(); ++index) {
    const std::optional<SteppedKey> key = SteppedKey::of(keys.key(index), bound->column);
    if (!key || !key->steps_at(bound->edge)) continue;
    const Oid type = exprType(keys.key(index));
    const Oid opno =
        get_opfamily_member(lookup_type_cache(type, TYPECACHE_BTREE_OPFAMILY)->btree_opf, type, type,
                            bound->is_lower ? BTGreaterEqualStrategyNumber : BTLessStrategyNumber);
    Expr* const on_key = make_opclause(opno, BOOLOID, false, node_as<Expr>(keys.key_column(index, qual)),
                                       node_as<Expr>(key->value_at(bound->edge)), InvalidOid, InvalidOid);
    set_opfuncid(node_as<OpExpr>(on_key));
    return node_as(on_key);
  }
  return nullptr;
}

}  // namespace ballpark::postgres

#include <string_view>

// After the C++ headers.
#include "planner/time/known_functions.hpp"

extern "C" {
#include <access/stratnum.h>
#include <optimizer/clauses.h>
#include <parser/scansup.h>
#include <utils/fmgroids.h>
}

namespace ballpark::postgres {
namespace {

using Varies = KnownFunction::Varies;
using Cycle = KnownFunction::Cycle;

constexpr Oid to_local_time = F_TIMESTAMP_TIMESTAMPTZ;

constexpr KnownFunction stepping(Oid funcid, Varies varies, Oid conversion = InvalidOid,
                                 Cycle cycle = Cycle::none) {
  return {.funcid = funcid, .varies = varies, .makes_steps = true, .conversion = conversion, .cycle = cycle};
}

constexpr KnownFunction shifting(Oid funcid, Varies varies, Oid conversion = InvalidOid) {
  return {.funcid = funcid, .varies = varies, .conversion = conversion, .is_shift = true};
}

constexpr auto known_functions = std::to_array<KnownFunction>({
    stepping(F_DATE_BIN_INTERVAL_TIMESTAMP_TIMESTAMP, Varies::second),
    stepping(F_DATE_BIN_INTERVAL_TIMESTAMPTZ_TIMESTAMPTZ, Varies::second),
    stepping(F_DATE_TRUNC_TEXT_TIMESTAMP, Varies::second),
    stepping(F_DATE_TRUNC_TEXT_TIMESTAMPTZ, Varies::second, to_local_time),
    stepping(F_DATE_TRUNC_TEXT_TIMESTAMPTZ_TEXT, Varies::second, F_TIMEZONE_TEXT_TIMESTAMPTZ),
    stepping(F_DATE_TIMESTAMP, Varies::first),
    stepping(F_DATE_TIMESTAMPTZ, Varies::first, to_local_time),
    stepping(F_INT4DIV, Varies::first),
    stepping(F_INT8DIV, Varies::first),
    stepping(F_FLOOR_NUMERIC, Varies::first),
    stepping(F_FLOOR_FLOAT8, Varies::first),
    stepping(F_CEIL_NUMERIC, Varies::first),
    stepping(F_CEIL_FLOAT8, Varies::first),
    stepping(F_CEILING_NUMERIC, Varies::first),
    stepping(F_CEILING_FLOAT8, Varies::first),
    stepping(F_ROUND_NUMERIC_INT4, Varies::first),
    stepping(F_ROUND_FLOAT8, Varies::first),
    stepping(F_TRUNC_NUMERIC_INT4, Varies::first),
    stepping(F_TRUNC_FLOAT8, Varies::first),

    stepping(F_EXTRACT_TEXT_DATE, Varies::second, InvalidOid, Cycle::field),
    stepping(F_EXTRACT_TEXT_TIMESTAMP, Varies::second, InvalidOid, Cycle::field),
    stepping(F_EXTRACT_TEXT_TIMESTAMPTZ, Varies::second, to_local_time, Cycle::field),
    stepping(F_DATE_PART_TEXT_TIMESTAMP, Varies::second, InvalidOid, Cycle::field),
    stepping(F_DATE_PART_TEXT_TIMESTAMPTZ, Varies::second, to_local_time, Cycle::field),
    stepping(F_TO_CHAR_TIMESTAMP_TEXT, Varies::first, InvalidOid, Cycle::format),
    stepping(F_TO_CHAR_TIMESTAMPTZ_TEXT, Varies::first, to_local_time, Cycle::format),
    {.funcid = F_TIME_TIMESTAMP, .varies = Varies::first, .cycle = Cycle::day},
    {.funcid = F_TIME_TIMESTAMPTZ, .varies = Varies::first, .conversion = to_local_time, .cycle = Cycle::day},

    shifting(F_TIMESTAMP_TIMESTAMPTZ, Varies::first),
    shifting(F_TIMESTAMPTZ_TIMESTAMP, Varies::first),
    shifting(F_TIMEZONE_TEXT_TIMESTAMP, Varies::second),
    shifting(F_TIMEZONE_TEXT_TIMESTAMPTZ, Varies::second),
    // A month after 30 January at 23:00 is later than a month after the 31st at 01:00.
    shifting(F_TIMESTAMP_PL_INTERVAL, Varies::first),
    shifting(F_TIMESTAMP_MI_INTERVAL, Varies::first),
    shifting(F_TIMESTAMPTZ_PL_INTERVAL, Varies::first, to_local_time),
    shifting(F_TIMESTAMPTZ_MI_INTERVAL, Varies::first, to_local_time),

    {F_TIMEZONE_INTERVAL_TIMESTAMP, Varies::second},
    {F_TIMEZONE_INTERVAL_TIMESTAMPTZ, Varies::second},
    {F_TIMESTAMP_DATE, Varies::first},
    {F_TIMESTAMPTZ_DATE, Varies::first},
    {F_TIMESTAMP_TIMESTAMP_INT4, Varies::first},
    {F_TIMESTAMPTZ_TIMESTAMPTZ_INT4, Varies::first},
    {F_TO_TIMESTAMP_FLOAT8, Varies::first},
    {F_DATE_PL_INTERVAL, Varies::first},
    {F_DATE_MI_INTERVAL, Varies::first},
    {F_DATE_PLI, Varies::either},
    {F_DATE_MII, Varies::either},
    {F_DATE_MI, Varies::either},
    {F_TIMESTAMP_MI, Varies::either},
    {F_TIMESTAMPTZ_MI, Varies::either},
    {F_INTERVAL_MUL, Varies::none},
    {F_MUL_D_INTERVAL, Varies::none},
});

bool is_integer_type(Oid type) { return type == INT2OID || type == INT4OID || type == INT8OID; }

// A real is left out, as no time fits in one.
bool is_arithmetic_type(Oid type) { return is_integer_type(type) || type == NUMERICOID || type == FLOAT8OID; }

std::optional<KnownFunction> listed_function(Oid funcid) {
  const auto found = std::ranges::find(known_functions, funcid, &KnownFunction::funcid);
  return found == known_functions.end() ? std::nullopt : std::optional(*found);
}

std::optional<KnownFunction> known_comparison(const OpExpr& call, Oid left, Oid right) {
  if (!is_arithmetic_type(left) && TimeAxis::of(left) == nullptr && left != TIMEOID && left != INTERVALOID)
    return {};
  const Oid opfamily = lookup_type_cache(left, TYPECACHE_BTREE_OPFAMILY)->btree_opf;
  int strategy = get_op_opfamily_strategy(call.opno, opfamily);
  if (strategy == InvalidStrategy) strategy = get_op_opfamily_strategy(get_negator(call.opno), opfamily);
  if (strategy == InvalidStrategy) return {};
  const bool mixes_zones = std::min(left, right) == TIMESTAMPOID && std::max(left, right) == TIMESTAMPTZOID;
  return stepping(get_opcode(call.opno), Varies::either, mixes_zones ? F_TIMESTAMPTZ_TIMESTAMP : InvalidOid,
                  strategy == BTEqualStrategyNumber ? Cycle::equality : Cycle::none);
}

std::optional<KnownFunction> known_operator(const OpExpr& call) {
  if (call.opno >= FirstGenbkiObjectId || list_length(call.args) != 2) return {};
  const Oid funcid = get_opcode(call.opno);
  Oid left = InvalidOid;
  Oid right = InvalidOid;
  op_input_types(call.opno, &left, &right);
  if (call.opresulttype == BOOLOID) return known_comparison(call, left, right);
  if (!is_arithmetic_type(left) || !is_arithmetic_type(right)) return listed_function(funcid);
  const std::string_view name = get_opname(call.opno);
  if (name == "+" || name == "-" || name == "*") return KnownFunction{funcid, Varies::either};
  if (name == "/") return KnownFunction{funcid, Varies::first, is_integer_type(call.opresulttype)};
  return name == "%" ? std::optional(KnownFunction{funcid, Varies::none}) : std::nullopt;
}

std::optional<KnownFunction> known_function(const FuncExpr& call) {
  const bool is_cast_of_number =
      call.funcid < FirstGenbkiObjectId && list_length(call.args) == 1 &&
      (call.funcformat == COERCE_EXPLICIT_CAST || call.funcformat == COERCE_IMPLICIT_CAST) &&
      is_arithmetic_type(call.funcresulttype) && is_arithmetic_type(exprType(node_as(linitial(call.args))));
  return is_cast_of_number ? KnownFunction{call.funcid, Varies::first} : listed_function(call.funcid);
}

// x - x % n, as x / n * n.
std::optional<KnownCall> as_multiple(const OpExpr& difference) {
  const bool is_wide = difference.opfuncid == F_INT8MI;
  if ((!is_wide && difference.opfuncid != F_INT4MI) || !IsA(lsecond(difference.args), OpExpr)) return {};
  const OpExpr& remainder = *node_as<OpExpr>(lsecond(difference.args));
  if (remainder.opfuncid != (is_wide ? F_INT8MOD : F_INT4MOD) ||
      !equal(linitial(remainder.args), linitial(difference.args))) {
    return {};
  }
  FuncExpr* const quotient = makeFuncExpr(is_wide ? F_INT8DIV : F_INT4DIV, remainder.opresulttype,
                                          remainder.args, InvalidOid, InvalidOid, COERCE_EXPLICIT_CALL);
  return KnownCall{{is_wide ? Oid{F_INT8MUL} : Oid{F_INT4MUL}, Varies::first},
                   lappend(lappend(NIL, quotient), lsecond(remainder.args))};
}

bool has_one_value_for_a_scan(Node* expr) {
  return !contain_volatile_functions(expr) && !expression_returns_set(expr) &&
         !contain_node(expr, [](Node* node) {
           return IsA(node, Var) || IsA(node, PlaceHolderVar) || IsA(node, Aggref) ||
                  IsA(node, GroupingFunc) || IsA(node, SubPlan) || IsA(node, AlternativeSubPlan) ||
                  IsA(node, CaseTestExpr);
         });
}

TimeUse time_use_in_call(const KnownCall& call, Callback<bool(Node*)> may_work_out) {
  using Kind = TimeUse::Kind;
  TimeUse use{.kind = Kind::none};
  bool is_flowing = false;
  int position = 0;
  for (Node* const argument : Each<Node*>(call.arguments)) {
    const TimeUse part = time_use_of(argument, may_work_out);
    const bool may_vary = call.function.may_vary(position++);
    if (part.kind == Kind::none) continue;
    if (part.kind == Kind::unknown || (use.column != nullptr && !equal(use.column, part.column))) return {};
    if (part.kind == Kind::flowing && (!may_vary || std::exchange(is_flowing, true))) return {};
    // Two parts that each move one way need not do so together.
    use.is_cyclic_or_boolean |= part.is_cyclic_or_boolean || use.column != nullptr || !may_vary;
    use.column = part.column;
  }
  if (use.column == nullptr) return use;
  const bool is_epoch =
      call.function.cycle == Cycle::field && is_epoch_field(node_as(linitial(call.arguments)));
  use.kind = is_flowing && (!call.function.makes_steps || is_epoch) ? Kind::flowing : Kind::stepped;
  use.is_cyclic_or_boolean |= call.function.cycle != Cycle::none && !is_epoch;
  return use;
}

}  // namespace

std::optional<KnownCall> known_call(Node* expr) {
  const bool is_operator = IsA(expr, OpExpr);
  if (!is_operator && !IsA(expr, FuncExpr)) return {};
  if (const auto multiple = is_operator ? as_multiple(*node_as<OpExpr>(expr)) : std::nullopt) return multiple;
  const auto function =
      is_operator ? known_operator(*node_as<OpExpr>(expr)) : known_function(*node_as<FuncExpr>(expr));
  if (!function) return {};
  return KnownCall{*function, is_operator ? node_as<OpExpr>(expr)->args : node_as<FuncExpr>(expr)->args};
}

// The server's own tables know the other spellings, such as "days".
const char* unit_of_field(const char* field) {
  char* const name = downcase_truncate_identifier(field, static_cast<int>(strlen(field)), false);
  int code = 0;
  int type = DecodeUnits(0, name, &code);
  if (type == UNKNOWN_FIELD) type = DecodeSpecial(0, name, &code);
  if (type == RESERV && code == DTK_EPOCH) return "";
  switch (type == UNITS ? code : DTK_MICROSEC) {
    case DTK_YEAR:
    case DTK_ISOYEAR:
    case DTK_DECADE:
    case DTK_CENTURY:
    case DTK_MILLENNIUM:
      return "";
    case DTK_QUARTER:
      return "quarter";
    case DTK_MONTH:
      return "month";
    case DTK_WEEK:
      return "week";
    case DTK_DAY:
    case DTK_DOW:
    case DTK_ISODOW:
    case DTK_DOY:
      return "day";
    case DTK_HOUR:
      return "hour";
    case DTK_MINUTE:
      return "minute";
    default:
      return nullptr;
  }
}

// It looks for parts of patterns, in quoted text too. A false find only gives a shorter unit than need be.
const char* unit_of_format(const char* format) {
  char* const capitals = pstrdup(format);
  for (char* letter = capitals; *letter != '\0'; ++letter)
    *letter = static_cast<char>(pg_ascii_toupper(static_cast<unsigned char>(*letter)));
  const auto has_any = [&](std::initializer_list<const char*> patterns) {
    return std::ranges::any_of(patterns, [&](const char* one) { return strstr(capitals, one) != nullptr; });
  };
  if (has_any({"SS", "MS", "US", "FF", "TZ", "OF"})) return nullptr;
  if (has_any({"MI"})) return "minute";
  if (has_any({"HH", "AM", "PM", "A.M.", "P.M."})) return "hour";
  return has_any({"D", "J", "W", "I"}) ? "day" : "month";
}

TimeUse time_use_of(Node* expr, Callback<bool(Node*)> may_work_out) {
  using Kind = TimeUse::Kind;
  expr = without_relabeling(expr);
  if (IsA(expr, Var)) {
    Var* const column = node_as<Var>(expr);
    return column->varattno > 0 && TimeAxis::of(column->vartype) != nullptr ? TimeUse{Kind::flowing, column}
                                                                            : TimeUse{};
  }
  if (IsA(expr, NullTest) && contain_var_clause(expr)) {
    const TimeUse use = time_use_of(node_as(node_as<NullTest>(expr)->arg), may_work_out);
    return use.column == nullptr ? TimeUse{} : TimeUse{Kind::stepped, use.column, true};
  }
  if (const std::optional<KnownCall> call = known_call(expr)) {
    TimeUse use = time_use_in_call(*call, may_work_out);
    use.is_cyclic_or_boolean |= exprType(expr) == BOOLOID;
    return use;
  }
  return IsA(expr, Const) || (!IsA(expr, List) && has_one_value_for_a_scan(expr) && may_work_out(expr))
             ? TimeUse{Kind::none}
             : TimeUse{};
}

}  // namespace ballpark::postgres

#include "adviser/time_keys.hpp"

#include "rollup/catalog/named_zone.hpp"
#include "server/catalog.hpp"

extern "C" {
#include <catalog/pg_statistic_d.h>
#include <parser/parse_oper.h>
#include <utils/selfuncs.h>
}

namespace ballpark::postgres {
namespace {

// 2001 and 2096.
constexpr int64 first_likely_second = 1'000'000'000;
constexpr int64 last_likely_second = 4'000'000'000;

Node* make_typed_const(Oid type, Datum value) {
  return node_as(
      makeConst(type, -1, get_typcollation(type), get_typlen(type), value, false, get_typbyval(type)));
}

Node* truncated(Node* timestamp, const TimeUnit& unit) {
  return make_call(F_DATE_TRUNC_TEXT_TIMESTAMP, lappend(lappend(NIL, make_text_const(unit.name)), timestamp));
}

// A day is that of the session's zone, in which its queries are likely to count days.
Node* key_of_timestamptz(Node* column, const TimeUnit& unit) {
  long offset = 0;
  if (unit.seconds == SECS_PER_DAY && !pg_get_timezone_offset(session_timezone, &offset)) {
    return truncated(
        make_call(F_TIMEZONE_TEXT_TIMESTAMPTZ, lappend(lappend(NIL, name_of_session_zone()), column)), unit);
  }
  auto* const stride = new_object<::Interval>(::Interval{unit.seconds * USECS_PER_SEC, 0, 0});
  List* const arguments =
      lappend(lappend(NIL, make_typed_const(INTERVALOID, IntervalPGetDatum(stride))), column);
  Node* const origin = make_typed_const(TIMESTAMPTZOID, TimestampTzGetDatum(-offset * USECS_PER_SEC));
  return make_call(F_DATE_BIN_INTERVAL_TIMESTAMPTZ_TIMESTAMPTZ, lappend(arguments, origin));
}

// 0 if there are no statistics.
int64 median_of_integers(PlannerInfo* root, Var* column) {
  VariableStatData statistics;
  examine_variable(root, node_as(column), 0, &statistics);
  int64 median = 0;
  AttStatsSlot histogram;
  if (statistics.statsTuple != nullptr &&
      get_attstatsslot(&histogram, statistics.statsTuple, STATISTIC_KIND_HISTOGRAM, InvalidOid,
                       ATTSTATSSLOT_VALUES)) {
    const Datum value = histogram.values[histogram.nvalues / 2];
    median = column->vartype == INT4OID ? DatumGetInt32(value) : DatumGetInt64(value);
    free_attstatsslot(&histogram);
  }
  ReleaseVariableStats(statistics);
  return median;
}

}  // namespace

Node* RangeColumn::key(size_t unit) const {
  if (exprType(column) == TIMESTAMPTZOID) return key_of_timestamptz(column, time_units[unit]);
  if (exprType(column) == TIMESTAMPOID) return truncated(column, time_units[unit]);
  const int64 ticks = time_units[unit].seconds * ticks_a_second;
  Node* const divisor =
      ticks <= PG_INT32_MAX ? make_int4_const(static_cast<int32>(ticks)) : make_int8_const(ticks);
  return node_as(make_op(make_parsestate(nullptr), builtin_operator_name("/"), column, divisor, nullptr, -1));
}

RangeColumn as_range_column(PlannerInfo* root, Var* column) {
  Node* const own = make_var(column->varattno, column->vartype, column->vartypmod, InvalidOid);
  if (column->vartype == TIMESTAMPOID || column->vartype == TIMESTAMPTZOID) return {own, USECS_PER_SEC};
  if (column->vartype != INT4OID && column->vartype != INT8OID) return {};
  const int64 median = median_of_integers(root, column);
  for (const int64 ticks : {1, 1'000, 1'000'000, 1'000'000'000}) {
    if (median / ticks >= first_likely_second && median / ticks < last_likely_second) return {own, ticks};
  }
  return {};
}

}  // namespace ballpark::postgres

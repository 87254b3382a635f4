#include <cmath>

// After the C++ headers.
#include "scan/group_estimate.hpp"

extern "C" {
#include <catalog/pg_statistic.h>
#include <utils/fmgroids.h>
#include <utils/selfuncs.h>
}

namespace ballpark::postgres {
namespace {

constexpr double unbounded = HUGE_VAL;

const Const* constant_argument(List* arguments, int index) {
  Node* const argument = node_as(list_nth(arguments, index));
  return IsA(argument, Const) && !node_as<Const>(argument)->constisnull ? node_as<Const>(argument) : nullptr;
}

double seconds_in_unit(const char* unit) {
  static constexpr auto units = std::to_array<std::pair<const char*, double>>({{"second", 1},
                                                                               {"minute", SECS_PER_MINUTE},
                                                                               {"hour", SECS_PER_HOUR},
                                                                               {"day", SECS_PER_DAY},
                                                                               {"week", 7 * SECS_PER_DAY},
                                                                               {"month", SECS_PER_YEAR / 12},
                                                                               {"quarter", SECS_PER_YEAR / 4},
                                                                               {"year", SECS_PER_YEAR}});
  for (const auto& [name, seconds] : units) {
    if (pg_strncasecmp(unit, name, strlen(name)) == 0) return seconds;
  }
  return 0;
}

// The length of the stretches that the call cuts time into, or 0.
double seconds_in_bucket(const FuncExpr& call) {
  switch (call.funcid) {
    case F_DATE_TIMESTAMP:
    case F_DATE_TIMESTAMPTZ:
      return SECS_PER_DAY;
    case F_DATE_TRUNC_TEXT_TIMESTAMP:
    case F_DATE_TRUNC_TEXT_TIMESTAMPTZ:
    case F_DATE_TRUNC_TEXT_TIMESTAMPTZ_TEXT: {
      const Const* const unit = constant_argument(call.args, 0);
      return unit == nullptr ? 0 : seconds_in_unit(TextDatumGetCString(unit->constvalue));
    }
    case F_DATE_BIN_INTERVAL_TIMESTAMP_TIMESTAMP:
    case F_DATE_BIN_INTERVAL_TIMESTAMPTZ_TIMESTAMPTZ: {
      const Const* const stride = constant_argument(call.args, 0);
      if (stride == nullptr) return 0;
      const ::Interval& length = *reinterpret_cast<const ::Interval*>(stride->constvalue);
      return static_cast<double>(length.time) / USECS_PER_SEC +
             static_cast<double>(length.day) * SECS_PER_DAY;
    }
    default:
      return 0;
  }
}

// From the least to the greatest bound of its histogram. A column that has none has few values anyway.
double seconds_spanned(PlannerInfo* root, Var* column) {
  if (column->vartype != TIMESTAMPOID && column->vartype != TIMESTAMPTZOID) return unbounded;
  VariableStatData statistics;
  examine_variable(root, node_as(column), 0, &statistics);
  double seconds = unbounded;
  AttStatsSlot bounds;
  if (HeapTupleIsValid(statistics.statsTuple) &&
      get_attstatsslot(&bounds, statistics.statsTuple, STATISTIC_KIND_HISTOGRAM, InvalidOid,
                       ATTSTATSSLOT_VALUES)) {
    if (bounds.nvalues > 0) {
      seconds = (static_cast<double>(DatumGetTimestamp(bounds.values[bounds.nvalues - 1])) -
                 static_cast<double>(DatumGetTimestamp(bounds.values[0]))) /
                USECS_PER_SEC;
    }
    free_attstatsslot(&bounds);
  }
  ReleaseVariableStats(statistics);
  return seconds;
}

double most_values_of(PlannerInfo* root, Node* key) {
  if (IsA(key, OpExpr)) {
    const OpExpr& call = *node_as<OpExpr>(key);
    if (call.opfuncid != F_INT4MOD && call.opfuncid != F_INT8MOD) return unbounded;
    const Const* const divisor = constant_argument(call.args, 1);
    if (divisor == nullptr) return unbounded;
    const Datum value = divisor->constvalue;
    return std::fabs(
        static_cast<double>(call.opfuncid == F_INT4MOD ? DatumGetInt32(value) : DatumGetInt64(value)));
  }
  const double bucket = IsA(key, FuncExpr) ? seconds_in_bucket(*node_as<FuncExpr>(key)) : 0;
  if (bucket <= 0) return unbounded;
  List* const columns = pull_var_clause(key, PVC_RECURSE_PLACEHOLDERS);
  if (list_length(columns) != 1) return unbounded;
  return seconds_spanned(root, node_as<Var>(linitial(columns))) / bucket + 1;
}

}  // namespace

double estimate_groups(PlannerInfo* root, List* group_expressions, double input_rows) {
  double bound = 1;
  List* others = NIL;
  for (Node* const key : Each<Node*>(group_expressions)) {
    const double most = most_values_of(root, key);
    if (most < input_rows) {
      bound *= most;
    } else {
      others = lappend(others, key);
    }
  }
  const double usual = estimate_num_groups(root, group_expressions, input_rows, nullptr, nullptr);
  if (list_length(others) == list_length(group_expressions)) return usual;
  return clamp_row_est(
      std::min(usual, bound * estimate_num_groups(root, others, input_rows, nullptr, nullptr)));
}

}  // namespace ballpark::postgres

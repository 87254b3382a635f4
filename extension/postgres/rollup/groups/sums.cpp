// The arithmetic of partials that merge by adding.

#include <cmath>

#include "rollup/groups/partial_merge.hpp"

extern "C" {
#include <common/int.h>
}

namespace ballpark::postgres {
namespace {

template <class Float>
std::optional<Datum> try_add_floats(Float left, Float right, Datum (*to_datum)(Float)) {
  const Float sum = left + right;
  if (std::isinf(sum) && !std::isinf(left) && !std::isinf(right)) return {};
  return to_datum(sum);
}

// Intervals can be infinite from 17.
bool is_infinite([[maybe_unused]] const ::Interval* interval) {
#if PG_VERSION_NUM >= 170000
  return INTERVAL_NOT_FINITE(interval);
#else
  return false;
#endif
}

}  // namespace

std::optional<Datum> try_add_intervals(std::span<const Datum> intervals) {
  int64 months = 0;
  int64 days = 0;
  int64 time = 0;
  // How often `time` has wrapped upwards, less how often downwards.
  int64 wraps = 0;
  const ::Interval* infinity = nullptr;
  for (const Datum datum : intervals) {
    const auto* const interval = reinterpret_cast<const ::Interval*>(DatumGetPointer(datum));
    if (is_infinite(interval)) {
      if (infinity != nullptr && infinity->time != interval->time) return {};
      infinity = interval;
    }
    months += interval->month;
    days += interval->day;
    if (__builtin_add_overflow(time, interval->time, &time)) wraps += interval->time > 0 ? 1 : -1;
  }
  if (infinity != nullptr) return PointerGetDatum(infinity);
  if (wraps != 0 || !std::in_range<int32>(months) || !std::in_range<int32>(days)) return {};
  const ::Interval sum{.time = time, .day = static_cast<int32>(days), .month = static_cast<int32>(months)};
  if (is_infinite(&sum)) return {};
  return PointerGetDatum(new_object<::Interval>(sum));
}

std::optional<Datum> try_add(Oid type, Datum left, Datum right) {
  switch (type) {
    // Money is a 64-bit integer too.
    case INT8OID:
    case MONEYOID: {
      int64 sum = 0;
      if (pg_add_s64_overflow(DatumGetInt64(left), DatumGetInt64(right), &sum)) return {};
      return Int64GetDatum(sum);
    }
    case NUMERICOID: {
      bool overflows = false;
      Numeric sum = numeric_add_opt_error(DatumGetNumeric(left), DatumGetNumeric(right), &overflows);
      if (overflows) return {};
      return NumericGetDatum(sum);
    }
    case FLOAT4OID:
      return try_add_floats(DatumGetFloat4(left), DatumGetFloat4(right), Float4GetDatum);
    case FLOAT8OID:
      return try_add_floats(DatumGetFloat8(left), DatumGetFloat8(right), Float8GetDatum);
    case INTERVALOID:
      return try_add_intervals(std::array{left, right});
    default:
      elog(ERROR, "a roll-up cannot add values of type %s", format_type_be(type));
  }
  pg_unreachable();
}

std::optional<Datum> try_negate(Oid type, Datum value) {
  if (type == NUMERICOID) return DirectFunctionCall1(numeric_uminus, value);
  if (DatumGetInt64(value) == PG_INT64_MIN) return {};
  return Int64GetDatum(-DatumGetInt64(value));
}

}  // namespace ballpark::postgres

#include <cmath>

// After the C++ headers.
#include "planner/time/range_call.hpp"

#include "rollup/catalog/named_zone.hpp"

extern "C" {
#include <catalog/pg_collation_d.h>
#include <utils/datum.h>
#include <utils/fmgroids.h>
#include <utils/numeric.h>
}

namespace ballpark::postgres {
namespace {

// No zone's offset changes and changes back within this, so it is enough to compare it at both ends. The
// server's own conversion from local time takes changes to be two days apart.
constexpr int64 longest_span_with_one_change = 25 * USECS_PER_HOUR;
// Nothing goes back further: an offset changes by a day at most, and so does a shift by months.
constexpr int64 longest_step_back = 2 * USECS_PER_DAY + USECS_PER_HOUR;
constexpr int most_samples = 1000;

uint64 wrapping_difference(int64 later, int64 earlier) {
  return static_cast<uint64>(later) - static_cast<uint64>(earlier);
}

bool is_nan_or_infinite(Datum value, Oid type) {
  if (type == FLOAT8OID) return !std::isfinite(DatumGetFloat8(value));
  return type == NUMERICOID &&
         (numeric_is_nan(DatumGetNumeric(value)) || numeric_is_inf(DatumGetNumeric(value)));
}

}  // namespace

RangeCall::RangeCall(const KnownFunction& function, Oid collation)
    : function_(function),
      result_type_(*lookup_type_cache(get_func_rettype(function.funcid), TYPECACHE_CMP_PROC_FINFO)) {
  fmgr_info(function.funcid, &flinfo_);
  fcinfo_ = static_cast<FunctionCallInfo>(palloc0(SizeForFunctionCallInfo(3)));
  InitFunctionCallInfoData(*fcinfo_, &flinfo_, flinfo_.fn_nargs, collation, nullptr, nullptr);
}

PossibleValues RangeCall::over(const ArgumentValues& arguments) {
  int varying = -1;
  bool has_null = false;
  for (int i = 0; i < fcinfo_->nargs; ++i) {
    const PossibleValues& argument = arguments[static_cast<size_t>(i)];
    if (argument.kind == PossibleValues::Kind::unknown) return {};
    if (argument.kind == PossibleValues::Kind::between &&
        (!function_.may_vary(i) || std::exchange(varying, i) >= 0))
      return {};
    has_null |= argument.kind == PossibleValues::Kind::null;
    fcinfo_->args[i].value = argument.least;
  }
  if (has_null) return {PossibleValues::Kind::null};
  if (varying < 0) return call();
  if (shifts_twice()) return {};
  const PossibleValues& range = arguments[static_cast<size_t>(varying)];
  varying_ = &fcinfo_->args[varying].value;
  found_ = {PossibleValues::Kind::null};
  if (!function_.is_shift && !OidIsValid(function_.conversion)) {
    note_value_at(range.least);
    note_value_at(range.greatest);
  } else {
    sample_range(DatumGetTimestamp(range.least), DatumGetTimestamp(range.greatest));
  }
  // Zero times infinity is NaN, which lies outside the order. So such ends say nothing of what is between
  // them.
  if (found_.has_bounds() && is_nan_or_infinite(found_.least, result_type_.type_id) &&
      is_nan_or_infinite(found_.greatest, result_type_.type_id))
    return {};
  return found_;
}

PossibleValues RangeCall::call() {
  fcinfo_->isnull = false;
  const Datum result = FunctionCallInvoke(fcinfo_);
  return fcinfo_->isnull ? PossibleValues{PossibleValues::Kind::null} : PossibleValues::only(result);
}

// By months and then by days, each in local time. Between the two, an hour can be skipped and undone.
bool RangeCall::shifts_twice() const {
  if (!function_.is_shift || !OidIsValid(function_.conversion)) return false;
  const auto& amount = *reinterpret_cast<const ::Interval*>(DatumGetPointer(fcinfo_->args[1].value));
  return amount.month != 0 && amount.day != 0;
}

int RangeCall::compare(Datum left, Datum right) {
  return DatumGetInt32(FunctionCall2Coll(&result_type_.cmp_proc_finfo, C_COLLATION_OID, left, right));
}

Datum RangeCall::note_value_at(Datum argument) {
  *varying_ = argument;
  const PossibleValues result = call();
  const Datum value = result.least;
  if (result.kind == PossibleValues::Kind::null) {
    found_ = {};
  } else if (found_.kind == PossibleValues::Kind::null) {
    found_ = result;
  } else if (found_.has_bounds() &&
             !datum_image_eq(value, found_.least, result_type_.typbyval, result_type_.typlen)) {
    found_.kind = PossibleValues::Kind::between;
    if (compare(value, found_.least) < 0) found_.least = value;
    // Equal values that differ, as -0 and 0 do, are both kept.
    if (compare(value, found_.greatest) >= 0) found_.greatest = value;
  }
  return value;
}

Timestamp RangeCall::converted(Datum instant) const {
  if (function_.conversion == F_TIMEZONE_TEXT_TIMESTAMPTZ)
    return DatumGetTimestamp(DirectFunctionCall2(timestamptz_zone, zone_, instant));
  const bool is_to_local = function_.conversion == F_TIMESTAMP_TIMESTAMPTZ;
  return DatumGetTimestamp(
      DirectFunctionCall1(is_to_local ? timestamptz_timestamp : timestamp_timestamptz, instant));
}

RangeCall::Sample RangeCall::sample_at(Timestamp instant) {
  const Datum argument = TimestampGetDatum(instant);
  const Datum result = note_value_at(argument);
  return {instant, OidIsValid(function_.conversion) ? wrapping_difference(converted(argument), instant) : 0,
          function_.is_shift ? wrapping_difference(DatumGetTimestamp(result), instant) : 0};
}

// Closes in on each change between the two, so that the values on both its sides are noted.
void RangeCall::sample_between(const Sample& from, const Sample& to) {
  const int64 span = to.instant - from.instant;
  const bool is_unchanged = from.zone_offset == to.zone_offset && from.shift == to.shift;
  if (span <= 1 || (is_unchanged && span <= longest_span_with_one_change)) return;
  if (--samples_left_ < 0) found_ = {};
  if (found_.kind == PossibleValues::Kind::unknown) return;
  const Sample middle = sample_at(from.instant + span / 2);
  sample_between(from, middle);
  sample_between(middle, to);
}

// In a long range, only a step back near an end can lead outside the values at the ends.
void RangeCall::sample_range(Timestamp first, Timestamp last) {
  samples_left_ = most_samples;
  if (function_.conversion == F_TIMEZONE_TEXT_TIMESTAMPTZ) zone_ = zone_of_truncation(fcinfo_->args[2].value);
  const Sample from = sample_at(first);
  const Sample to = sample_at(last);
  if (wrapping_difference(last, first) <= 2 * longest_step_back) return sample_between(from, to);
  if (!TIMESTAMP_NOT_FINITE(first)) sample_between(from, sample_at(first + longest_step_back));
  if (!TIMESTAMP_NOT_FINITE(last)) sample_between(sample_at(last - longest_step_back), to);
}

}  // namespace ballpark::postgres

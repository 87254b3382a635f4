#include "planner/time/axis.hpp"

extern "C" {
#include <utils/fmgroids.h>
}

namespace ballpark::postgres {
namespace {

constexpr TimeRange all_of_int16{PG_INT16_MIN, PG_INT16_MAX};
constexpr TimeRange all_of_int32{PG_INT32_MIN, PG_INT32_MAX};
constexpr TimeRange all_of_int64{PG_INT64_MIN, PG_INT64_MAX};
constexpr TimeRange half_of_int64{PG_INT64_MIN / 2 + 2, PG_INT64_MAX / 2 - 2};
// From 3500 BC to the year 138,000, which leaves room for a shift or a truncation.
constexpr TimeRange searched_days{-2'000'000, 50'000'000};
constexpr TimeRange searched_timestamps{searched_days.first * USECS_PER_DAY,
                                        searched_days.last* USECS_PER_DAY};

constexpr auto time_axes =
    std::to_array<TimeAxis>({{INT2OID, 2, F_MIN_INT2, all_of_int16, all_of_int16},
                             {INT4OID, 4, F_MIN_INT4, all_of_int32, all_of_int32},
                             {INT8OID, 8, F_MIN_INT8, all_of_int64, half_of_int64},
                             {DATEOID, 4, F_MIN_DATE, all_of_int32, searched_days},
                             {TIMESTAMPOID, 8, F_MIN_TIMESTAMP, all_of_int64, searched_timestamps},
                             {TIMESTAMPTZOID, 8, F_MIN_TIMESTAMPTZ, all_of_int64, searched_timestamps}});

// Narrows the range by one test. Returns its result.
bool narrow_at(int64 number, TimeRange& range, Callback<bool(int64)> holds) {
  const bool is_held = number == range.first || holds(number);
  (is_held ? range.first : range.last) = is_held ? number : number - 1;
  return is_held;
}

// In steps that double as they go away from `start`, and then by halves.
int64 search_outward(TimeRange range, int64 start, Callback<bool(int64)> holds) {
  const bool goes_up = narrow_at(start, range, holds);
  for (int64 step = 1; step <= (range.last - range.first) / 2; step *= 2) {
    if (narrow_at(goes_up ? range.first + step : range.last - step + 1, range, holds) != goes_up) break;
  }
  return last_where(range, holds);
}

}  // namespace

const TimeAxis* TimeAxis::of(Oid type) {
  const auto found = std::ranges::find(time_axes, getBaseType(type), &TimeAxis::type);
  return found == time_axes.end() ? nullptr : &*found;
}

Datum TimeAxis::datum_of(int64 instant) const {
  return length == 8 ? Int64GetDatum(instant) : Int32GetDatum(static_cast<int32>(instant));
}

int64 TimeAxis::instant_of(Datum value) const {
  if (length == 8) return DatumGetInt64(value);
  return length == 4 ? DatumGetInt32(value) : DatumGetInt16(value);
}

int64 last_where(TimeRange range, Callback<bool(int64)> holds) {
  while (range.first < range.last) narrow_at(range.last - (range.last - range.first) / 2, range, holds);
  return range.first;
}

int64 last_where(TimeRange range, int64 guess, int64 stride, Callback<bool(int64)> holds) {
  guess = std::clamp(guess, range.first, range.last);
  // The first of these multiples stands for the range's first number.
  const TimeRange multiples{guess == range.first ? 0 : -1 - (guess - range.first - 1) / stride,
                            (range.last - guess) / stride};
  const int64 multiple = search_outward(multiples, 0, [&](int64 n) { return holds(guess + n * stride); });
  if (multiple < multiples.last) range.last = guess + (multiple + 1) * stride - 1;
  if (multiple > multiples.first) range.first = guess + multiple * stride;
  if (range.first < range.last) narrow_at(range.first + 1, range, holds);
  return last_where(range, holds);
}

}  // namespace ballpark::postgres

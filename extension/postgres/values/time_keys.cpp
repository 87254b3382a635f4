// Dates, times and intervals as ISO text.

#include "values/spelling.hpp"

namespace ballpark::postgres {
namespace {

// The years 1 to 9999, in days from the start of 2000. The server spells the others.
constexpr int64_t start_of_year_1 = -730'119;
constexpr int64_t start_of_year_10000 = 2'921'940;

Key infinity_key(bool is_negative) { return Key::text(is_negative ? "-infinity" : "infinity"); }

// "-MM-DD" for each day of a year that starts in March, and so has its leap day last.
constexpr uint32_t days_before_january = 306;
constexpr auto months_and_days = [] {
  std::array<uint64_t, 366> table{};
  for (uint32_t day = 0; day < table.size(); ++day) {
    const uint32_t month = (5 * day + 2) / 153;
    table[day] = 0x2d00002d | two_digits((month + 2) % 12 + 1) << 8U |
                 two_digits(day - (153 * month + 2) / 5 + 1) << 32U;
  }
  return table;
}();

[[gnu::always_inline]] inline void put_date(Spelling& text, uint32_t days_from_year_1) {
  // In quarter days, and with the leap days that centuries skip put back, every year is as long.
  uint32_t quarters = 4 * (days_from_year_1 + days_before_january) + 3;
  const uint32_t centuries = quarters / 146'097;
  quarters += 4 * (centuries - centuries / 4);
  const uint32_t day = quarters % 1461 / 4;
  const uint32_t year = (quarters + 4 * (365 - days_before_january) + 1) / 1461;

  const uint64_t start = four_digits(year) | months_and_days[day] << 32U;
  text.put_word(start, 8);
  text.put_word(months_and_days[day] >> 32U, 2);
}

[[gnu::always_inline]] inline void put_time(Spelling& text, uint32_t seconds, uint32_t microseconds) {
  const uint64_t clock = two_digits(seconds / 3600) | two_digits(seconds / 60 % 60) << 24U |
                         two_digits(seconds % 60) << 48U | 0x3a00003a0000;
  text.put_word(clock, 8);

  const uint64_t fraction = '.' | two_digits(microseconds / 10000) << 8U |
                            two_digits(microseconds / 100 % 100) << 24U |
                            two_digits(microseconds % 100) << 40U;
  // Up to the last digit that is not 0, and so without the point if there is none.
  text.put_word(fraction, (std::bit_width(fraction ^ 0x3030303030302e) + 7U) / 8);
}

[[gnu::always_inline]] inline void put_time(Spelling& text, uint64_t microseconds) {
  put_time(text, static_cast<uint32_t>(microseconds / USECS_PER_SEC),
           static_cast<uint32_t>(microseconds % USECS_PER_SEC));
}

Key timestamp_key_from_server(ValueCall& call, bool with_zone) {
  const Timestamp timestamp = DatumGetTimestamp(call.value);
  if (TIMESTAMP_NOT_FINITE(timestamp)) return infinity_key(TIMESTAMP_IS_NOBEGIN(timestamp));
  pg_tm fields;
  fsec_t microseconds = 0;
  if (timestamp2tm(timestamp, nullptr, &fields, &microseconds, nullptr, nullptr) != 0) {
    ereport(ERROR, (errcode(ERRCODE_DATETIME_VALUE_OUT_OF_RANGE), errmsg("timestamp out of range")));
  }
  fields.tm_isdst = 0;
  EncodeDateTime(&fields, microseconds, with_zone, 0, nullptr, USE_ISO_DATES, call.scratch.data());
  return Key::text(call.scratch.data());
}

Key timestamp_key(ValueCall& call, bool with_zone) {
  const Timestamp timestamp = DatumGetTimestamp(call.value);
  if (timestamp < start_of_year_1 * USECS_PER_DAY || timestamp >= start_of_year_10000 * USECS_PER_DAY) {
    return timestamp_key_from_server(call, with_zone);
  }
  const auto from_year_1 = static_cast<uint64_t>(timestamp - start_of_year_1 * USECS_PER_DAY);
  Spelling text(call);
  put_date(text, static_cast<uint32_t>(from_year_1 / USECS_PER_DAY));
  text.put(' ');
  put_time(text, static_cast<uint32_t>(from_year_1 / USECS_PER_SEC % SECS_PER_DAY),
           static_cast<uint32_t>(from_year_1 % USECS_PER_SEC));
  if (with_zone) text.put("+00");
  return text.key();
}

}  // namespace

Key read_date(ValueCall& call) {
  const DateADT date = DatumGetDateADT(call.value);
  if (date >= start_of_year_1 && date < start_of_year_10000) {
    Spelling text(call);
    put_date(text, static_cast<uint32_t>(date - start_of_year_1));
    return text.key();
  }
  if (DATE_NOT_FINITE(date)) return infinity_key(DATE_IS_NOBEGIN(date));
  pg_tm fields;
  j2date(date + POSTGRES_EPOCH_JDATE, &fields.tm_year, &fields.tm_mon, &fields.tm_mday);
  EncodeDateOnly(&fields, USE_ISO_DATES, call.scratch.data());
  return Key::text(call.scratch.data());
}

Key read_time(ValueCall& call) {
  const auto microseconds = static_cast<uint64_t>(DatumGetTimeADT(call.value));
  require_fit(microseconds <= USECS_PER_DAY);
  Spelling text(call);
  put_time(text, microseconds);
  return text.key();
}

Key read_timestamp(ValueCall& call) { return timestamp_key(call, false); }

Key read_timestamptz(ValueCall& call) { return timestamp_key(call, true); }

Key read_interval(ValueCall& call) {
  // PostgreSQL's equality takes a month for 30 days and a day for 24 hours.
  const auto& span = *reinterpret_cast<const ::Interval*>(call.value);
#if PG_VERSION_NUM >= 170000
  if (INTERVAL_NOT_FINITE(&span)) return infinity_key(INTERVAL_IS_NOBEGIN(&span));
#endif
  const int64_t borrow = span.time % USECS_PER_DAY < 0 ? 1 : 0;
  const int64_t days = int64_t{span.month} * DAYS_PER_MONTH + span.day + span.time / USECS_PER_DAY - borrow;
  Spelling text(call);
  text.put_integer(days);
  text.put(" days +");
  put_time(text, static_cast<uint64_t>(span.time % USECS_PER_DAY + borrow * USECS_PER_DAY));
  return text.key();
}

}  // namespace ballpark::postgres

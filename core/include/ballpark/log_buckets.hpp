#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

// The buckets of a quantile sketch, numbered in the order of their values. At precision p, each octave
// (2^e, 2^(e + 1)] is cut into 2^p buckets of equal ratio, which are OpenTelemetry's. A bucket's number is
// octave * 2^p + step, so halving it gives the bucket at the next lower precision.
//
//   octave 0              zero, in its first bucket
//   octaves 1 to 106      magnitudes up to 2^-1022, in buckets of equal width
//   octaves 107 to 2152   the other finite magnitudes
//   octaves 2153, 2154    infinity and NaN, each in its first bucket
//
// A negative value's bucket is the complement of its magnitude's. Only integers and exactly rounded
// operations are used, so every platform finds the same buckets and gives the same answers.

namespace ballpark::log_buckets {

inline constexpr int max_precision = 10;

// A double as an integer that sorts as PostgreSQL sorts doubles: both zeros are one value, and so are all
// NaNs, which come last. It is the bits of the magnitude, complemented for a negative value.
using Ordinal = int64_t;

inline constexpr int fraction_bits = 52;
inline constexpr Ordinal least_normal = Ordinal{1} << fraction_bits;
inline constexpr Ordinal infinity = Ordinal{0x7ff} << fraction_bits;
inline constexpr Ordinal not_a_number = infinity + least_normal / 2;

// All ones for a negative number, and otherwise 0.
constexpr int64_t sign_mask(int64_t number) { return number >> 63U; }

// The same as ordinal_of(), except that for -0 or a NaN it may give a number that is no value's ordinal.
inline Ordinal raw_ordinal_of(double value) {
  const auto bits = std::bit_cast<int64_t>(value);
  return (bits & INT64_MAX) ^ sign_mask(bits);
}

inline Ordinal ordinal_of(double value) {
  return value != value ? not_a_number : value == 0 ? 0 : raw_ordinal_of(value);
}

inline double value_of(Ordinal ordinal) {
  return std::bit_cast<double>(ordinal ^ (sign_mask(ordinal) & INT64_MAX));
}

// The fractions of an octave are cut into cells so narrow that at most one bucket ends within each. An entry
// holds the step at its cell's start, above what must be added to the rest of a fraction for it to carry into
// the next step.
inline constexpr int cell_count = 2 << max_precision;
inline constexpr int bits_within_cell = fraction_bits - max_precision - 1;
extern const std::array<int64_t, cell_count> cells;

inline constexpr int64_t subnormal_octaves = 106;

// Whether a magnitude is one of those in buckets of equal ratio.
constexpr bool is_logarithmic(Ordinal magnitude) { return magnitude > least_normal && magnitude < infinity; }

struct Position {
  int64_t octave;
  int64_t finest_step;  // at the highest precision

  // `sign` is the value's sign_mask().
  int64_t bucket(int64_t sign, int precision) const {
    return (((octave << max_precision) + finest_step) ^ sign) >> (max_precision - precision);
  }
};

[[gnu::always_inline]] inline Position logarithmic_position(Ordinal magnitude) {
  // A bucket includes its upper end, so a power of two goes with the double below it.
  const int64_t below = magnitude - 1;
  const int64_t cell = cells[static_cast<size_t>(below >> bits_within_cell) % cell_count];
  return {(below >> fraction_bits) + subnormal_octaves,
          (cell + (below & ((int64_t{1} << bits_within_cell) - 1))) >> bits_within_cell};
}

int64_t bucket_of(Ordinal ordinal, int precision);

bool is_finite_and_not_zero(int64_t bucket, int precision);
// False for a number past the last bucket, or after the first in an octave of one value.
bool exists(int64_t bucket, int precision);

// The answer for a bucket: within relative_error() of each of its values, as a share of that value.
Ordinal representative(int64_t bucket, int precision);
// Each value of a bucket is within relative_error() of the end on its side of this, as a share of itself.
Ordinal midpoint(int64_t bucket, int precision);

double relative_error(int precision);

}  // namespace ballpark::log_buckets

#include "ballpark/log_buckets.hpp"

#include "ballpark/bits.hpp"

namespace ballpark::log_buckets {
namespace {

constexpr int64_t finest_steps = int64_t{1} << max_precision;
constexpr int64_t infinity_octave = subnormal_octaves + (infinity >> fraction_bits);
constexpr int64_t not_a_number_octave = infinity_octave + 1;

// Fixed point, for numbers below 4.
constexpr unsigned point = 126;
constexpr uint128 fixed_one = uint128{1} << point;

// Less than the true product by under 2^-122.
constexpr uint128 fixed_product(uint128 a, uint128 b) {
  const auto high = [](uint128 number) { return number >> 64U; };
  const auto low = [](uint128 number) { return number & UINT64_MAX; };
  return (high(a) * high(b) + high(high(a) * low(b)) + high(low(a) * high(b))) << (128 - point);
}

// Of a number from 1 to 2, found bit by bit.
constexpr uint128 fixed_square_root(uint128 square) {
  uint128 root = fixed_one;
  for (uint128 bit = fixed_one / 2; bit != 0; bit /= 2) {
    if (fixed_product(root | bit, root | bit) <= square) root |= bit;
  }
  return root;
}

// 2^(step / 1024) rounded down to a double, as what its bits exceed those of 1 by.
constexpr auto step_ends = [] {
  uint128 ratio = 2 * fixed_one;
  for (int i = 0; i < max_precision; ++i) ratio = fixed_square_root(ratio);
  std::array<int64_t, finest_steps + 1> ends{};
  uint128 power = fixed_one;
  for (int64_t& end : ends) {
    end = static_cast<int64_t>((power - fixed_one) >> (point - fraction_bits));
    power = fixed_product(power, ratio);
  }
  ends.back() = least_normal;
  return ends;
}();

// From 1 to 2.
double start_of_step(int64_t step, int precision) {
  return value_of(ordinal_of(1) + step_ends[static_cast<size_t>(step << (max_precision - precision))]);
}

// Subnormals are whole multiples of the least one. Where a bucket of equal ratio holds only a few, none of
// them is near enough to all the others. So each of their octaves takes the numbers of two, for twice as many
// buckets, whose widths are powers of two.
Position subnormal_position(Ordinal magnitude) {
  const auto below = static_cast<uint64_t>(magnitude - 1);
  const unsigned width = width_of(below);
  const auto step = static_cast<int64_t>((below << (max_precision + 2U) >> width) % (2 * finest_steps));
  return {1 + 2 * int64_t{width} + step / finest_steps, step % finest_steps};
}

Ordinal subnormal_midpoint(int64_t bucket, int precision) {
  const int64_t steps = int64_t{2} << precision;
  const int64_t index = bucket - steps / 2;
  const auto width = static_cast<unsigned>(index / steps);
  // The bucket is (start, start + size].
  const int64_t start =
      static_cast<int64_t>(static_cast<uint64_t>(steps + index % steps) << width >> (precision + 2));
  const int64_t size = int64_t{1} << width >> (precision + 2);
  return start + (size < 2 ? 1 : size / 2);
}

Position position_of(Ordinal magnitude) {
  if (is_logarithmic(magnitude)) return logarithmic_position(magnitude);
  if (magnitude == 0) return {0, 0};
  if (magnitude <= least_normal) return subnormal_position(magnitude);
  return {magnitude == infinity ? infinity_octave : not_a_number_octave, 0};
}

// `mean` is given the two ends of a bucket of equal ratio, scaled to lie from 1 to 2.
template <class Mean>
Ordinal point_within(int64_t bucket, int precision, Mean mean) {
  const int64_t sign = sign_mask(bucket);
  const int64_t octave = (bucket ^ sign) >> precision;
  const int64_t step = (bucket ^ sign) - (octave << precision);
  if (octave == 0) return 0;
  if (octave == not_a_number_octave) return not_a_number;
  if (octave == infinity_octave) return infinity ^ sign;
  if (octave <= subnormal_octaves) return subnormal_midpoint(bucket ^ sign, precision) ^ sign;
  const double scaled = mean(start_of_step(step, precision), start_of_step(step + 1, precision));
  return (((octave - subnormal_octaves) << fraction_bits) + (ordinal_of(scaled) - ordinal_of(1))) ^ sign;
}

}  // namespace

constexpr std::array<int64_t, cell_count> cells = [] {
  constexpr int64_t cell_size = int64_t{1} << bits_within_cell;
  std::array<int64_t, cell_count> table{};
  size_t step = 0;
  int64_t start = 0;
  for (int64_t& cell : table) {
    if (step_ends[step + 1] <= start) ++step;
    const int64_t to_next_step = step_ends[step + 1] - start;
    cell = static_cast<int64_t>(step) * cell_size + (to_next_step < cell_size ? cell_size - to_next_step : 0);
    start += cell_size;
  }
  return table;
}();

int64_t bucket_of(Ordinal ordinal, int precision) {
  return position_of(ordinal ^ sign_mask(ordinal)).bucket(sign_mask(ordinal), precision);
}

bool is_finite_and_not_zero(int64_t bucket, int precision) {
  const int64_t octave = (bucket ^ sign_mask(bucket)) >> precision;
  return octave > 0 && octave < infinity_octave;
}

bool exists(int64_t bucket, int precision) {
  return is_finite_and_not_zero(bucket, precision) || bucket == 0 ||
         bucket == bucket_of(infinity, precision) || bucket == bucket_of(~infinity, precision) ||
         bucket == bucket_of(not_a_number, precision);
}

Ordinal representative(int64_t bucket, int precision) {
  return point_within(bucket, precision,
                      [](double low, double high) { return 2 * low * high / (low + high); });
}

Ordinal midpoint(int64_t bucket, int precision) {
  return point_within(bucket, precision, [](double low, double high) { return (low + high) / 2; });
}

double relative_error(int precision) {
  const double ratio = start_of_step(1, precision);
  // More than all the rounding of the ends, of their mean, and of a caller's own check.
  constexpr double allowance = 0x1p-48;
  return (ratio - 1) / (ratio + 1) + allowance;
}

}  // namespace ballpark::log_buckets

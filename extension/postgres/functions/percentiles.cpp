// percentile_cont and percentile_disc from a quantile sketch, for ballpark.approximate_percentiles. Ranks,
// NULLs and errors are those of the server's orderedsetaggs.c.

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "ballpark/any_sketch.hpp"
#include "ballpark/format.hpp"

// After the C++ headers.
#include "functions/number_values.hpp"

extern "C" {
#include <common/shortest_dec.h>
}

namespace ballpark::postgres {
namespace {

constexpr std::string_view percentile_function = "ballpark_percentile";

enum PercentileArgument : uint8_t {
  sketch_argument,
  fraction_argument,
  continuous_argument,
  descending_argument,
  model_argument,
  decimals_argument
};

void check_fraction(double fraction) {
  if (fraction >= 0 && fraction <= 1) return;
  ereport(ERROR, (errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
                  errmsg("percentile value %g is not between 0 and 1", fraction)));
}

// The largest bigint has become 2^63 in the sketch.
template <class Integer>
Integer nearest_integer(double value) {
  using Limits = std::numeric_limits<Integer>;
  const double nearest = std::rint(value);
  if (nearest >= static_cast<double>(Limits::max())) return Limits::max();
  return nearest > static_cast<double>(Limits::min()) ? static_cast<Integer>(nearest) : Limits::min();
}

// The server's cast would keep only 15 digits.
Datum nearest_numeric(double value, NullableDatum decimals) {
  std::array<char, DOUBLE_SHORTEST_DECIMAL_LEN> digits{};
  double_to_shortest_decimal_buf(value, digits.data());
  const Datum number = DirectFunctionCall3(numeric_in, CStringGetDatum(digits.data()),
                                           ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));
  return decimals.isnull ? number : DirectFunctionCall2(numeric_round, number, decimals.value);
}

class Percentiles {
 public:
  explicit Percentiles(FunctionCallInfo fcinfo)
      : type_(get_fn_expr_argtype(fcinfo->flinfo, model_argument)),
        is_continuous_(!PG_ARGISNULL(continuous_argument) && PG_GETARG_BOOL(continuous_argument)),
        is_descending_(!PG_ARGISNULL(descending_argument) && PG_GETARG_BOOL(descending_argument)),
        decimals_(fcinfo->args[decimals_argument]) {
    if (!is_number_type(type_)) {
      ereport(ERROR,
              (errcode(ERRCODE_DATATYPE_MISMATCH),
               errmsg("%s: the model must be an integer, a float or numeric", percentile_function.data())));
    }
    if (PG_ARGISNULL(sketch_argument)) return;
    const std::string_view bytes = bytes_of(PG_GETARG_DATUM(sketch_argument));
    sketch_ = guarded(percentile_function, [&](Host& host) {
      Owned<> parsed = from_bytes(host, bytes);
      const Quantile* const sketch = &as<Quantile>(*parsed);
      // It goes with the row's memory.
      parsed.release();
      return sketch;
    });
  }

  Oid type() const { return type_; }
  bool has_values() const { return sketch_ != nullptr && !sketch_->empty(); }

  Datum at(double fraction) const {
    if (!is_continuous_) return to_type(value_at(std::max(std::ceil(fraction * count()), 1.0) - 1));
    const double place = fraction * (count() - 1);
    const double first = value_at(std::floor(place));
    if (place == std::floor(place)) return to_type(first);
    return to_type(first + (place - std::floor(place)) * (value_at(std::ceil(place)) - first));
  }

 private:
  double count() const { return static_cast<double>(sketch_->estimate()); }

  // `place` is a whole number, from 0. Half way to the next, no rounding can make the share a neighbour's.
  double value_at(double place) const {
    const double ascending = is_descending_ ? count() - 1 - place : place;
    const double share = std::clamp((ascending + 0.5) / count(), 0.0, 1.0);
    return guarded(percentile_function,
                   [&](Host& host) { return sketch_->quantile(host, share).value_or(0); });
  }

  Datum to_type(double value) const {
    switch (type_) {
      case INT2OID:
        return Int16GetDatum(nearest_integer<int16>(value));
      case INT4OID:
        return Int32GetDatum(nearest_integer<int32>(value));
      case INT8OID:
        return Int64GetDatum(nearest_integer<int64>(value));
      case FLOAT4OID:
        return Float4GetDatum(static_cast<float>(value));
      case NUMERICOID:
        return nearest_numeric(value, decimals_);
      default:
        return Float8GetDatum(value);
    }
  }

  Oid type_;
  bool is_continuous_;
  bool is_descending_;
  NullableDatum decimals_;
  const Quantile* sketch_ = nullptr;
};

}  // namespace

BALLPARK_FUNCTION(ballpark_percentile) {
  if (PG_ARGISNULL(fraction_argument)) PG_RETURN_NULL();
  const double fraction = PG_GETARG_FLOAT8(fraction_argument);
  check_fraction(fraction);
  const Percentiles percentiles(fcinfo);
  if (!percentiles.has_values()) PG_RETURN_NULL();
  return percentiles.at(fraction);
}

// With no values the server does not check these fractions, though it does a single one.
BALLPARK_FUNCTION(ballpark_percentiles) {
  const Percentiles percentiles(fcinfo);
  if (PG_ARGISNULL(fraction_argument) || !percentiles.has_values()) PG_RETURN_NULL();
  ArrayType* const fractions = PG_GETARG_ARRAYTYPE_P(fraction_argument);
  Datum* values = nullptr;
  bool* nulls = nullptr;
  int count = 0;
  deconstruct_array(fractions, FLOAT8OID, sizeof(float8), true, TYPALIGN_DOUBLE, &values, &nulls, &count);
  for (int i = 0; i < count; ++i) {
    CHECK_FOR_INTERRUPTS();
    if (nulls[i]) continue;
    check_fraction(DatumGetFloat8(values[i]));
    values[i] = percentiles.at(DatumGetFloat8(values[i]));
  }
  int16 length = 0;
  bool is_by_value = false;
  char alignment = 0;
  get_typlenbyvalalign(percentiles.type(), &length, &is_by_value, &alignment);
  PG_RETURN_POINTER(construct_md_array(values, nulls, ARR_NDIM(fractions), ARR_DIMS(fractions),
                                       ARR_LBOUND(fractions), percentiles.type(), length, is_by_value,
                                       alignment));
}

}  // namespace ballpark::postgres

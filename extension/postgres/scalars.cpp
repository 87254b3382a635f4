#include "ballpark/scalars.hpp"

#include <algorithm>

#include "ballpark/version.hpp"
#include "keys.hpp"
#include "value_types.hpp"

namespace ballpark::postgres {
namespace {

std::optional<std::string_view> sketch_argument(FunctionCallInfo fcinfo, int index) {
  if (PG_ARGISNULL(index)) return {};
  return bytes_of(PG_GETARG_DATUM(index));
}

Datum call_scalar(FunctionCallInfo fcinfo, const Scalar& scalar, KeyReader* reader = nullptr) {
  const SecondArgument second = PG_NARGS() == 2 ? scalar.second : SecondArgument::none;
  ScalarCall call;
  call.sketch = sketch_argument(fcinfo, 0);
  if (second == SecondArgument::sketch) call.other = sketch_argument(fcinfo, 1);
  ValueCall value(fcinfo, scalar.name);
  if (reader != nullptr && !PG_ARGISNULL(value_argument)) {
    require_bytewise_equality(fcinfo, scalar.name, reader);
    call.value = reader(value);
  }

  const NullableDatum result = guarded(scalar.name, [&](Host& host) {
    if (second == SecondArgument::k) {
      if (PG_ARGISNULL(1)) parameters::k.refuse("NULL");
      call.k = PG_GETARG_INT64(1);
    } else if (second == SecondArgument::optional_confidence) {
      if (PG_ARGISNULL(1)) parameters::confidence.refuse("NULL");
      call.confidence = PG_GETARG_FLOAT8(1);
    }
    return to_datum(host, scalar.run(host, call));
  });
  return return_result(fcinfo, scalar.result_type, result);
}

consteval Scalar scalar_named(std::string_view name) {
  return *std::ranges::find(scalars, name, &Scalar::name);
}

}  // namespace

#define BALLPARK_SCALAR(name) \
  BALLPARK_FUNCTION(ballpark_##name) { return call_scalar(fcinfo, scalar_named(#name)); }
#define BALLPARK_VALUE_SCALAR(type, name)                         \
  BALLPARK_FUNCTION(ballpark_##name##_##type) {                   \
    return call_scalar(fcinfo, scalar_named(#name), read_##type); \
  }

BALLPARK_SCALAR(sketch_union)
BALLPARK_SCALAR(sketch_estimate)
BALLPARK_SCALAR(sketch_lower)
BALLPARK_SCALAR(sketch_upper)
BALLPARK_SCALAR(sketch_topk)
BALLPARK_SCALAR(sketch_intersection)
BALLPARK_SCALAR(sketch_difference)
BALLPARK_SCALAR(sketch_jaccard)
BALLPARK_SCALAR(sketch_info)
BALLPARK_VALUE_TYPES(BALLPARK_VALUE_SCALAR, sketch_add)
BALLPARK_VALUE_TYPES(BALLPARK_VALUE_SCALAR, sketch_count)

BALLPARK_FUNCTION(ballpark_version) {
  static_cast<void>(fcinfo);
  PG_RETURN_TEXT_P(cstring_to_text(version()));
}

}  // namespace ballpark::postgres

#include "functions/number_values.hpp"

namespace ballpark::postgres {
namespace {

struct NumberCast {
  Oid type;
  const char* expression;
};

constexpr const char* as_seconds = "extract(epoch FROM x)";
// A quantile's error is a share of the value, and 0.55% of the seconds since 1970 is over 100 days.
constexpr const char* as_seconds_from_start =
    "extract(epoch FROM x - start) with a start near the values, as the error is a share of the number: "
    "counted from 1970, it is months";
constexpr const char* as_days_from_start =
    "x - start with a start near the values, as the error is a share of the number: counted from 1970, it is "
    "months";
constexpr auto number_casts = std::to_array<NumberCast>({
    {INTERVALOID, as_seconds},
    {DATEOID, as_days_from_start},
    {TIMEOID, as_seconds},
    {TIMETZOID, as_seconds},
    {TIMESTAMPOID, as_seconds_from_start},
    {TIMESTAMPTZOID, as_seconds_from_start},
    {TEXTOID, "x::float8"},
    {VARCHAROID, "x::float8"},
    {BPCHAROID, "x::float8"},
    {JSONBOID, "x::float8"},
    {JSONOID, "x::text::float8"},
    {BOOLOID, "x::integer"},
    {MONEYOID, "x::numeric"},
    {OIDOID, "x::bigint"},
});

[[noreturn]] void refuse_as_no_number_type(std::string_view function, const char* type) {
  const char* advice = "give an expression of it that is a number, such as double precision";
  for (const NumberCast& cast : number_casts) {
    if (std::string_view(format_type_be(cast.type)) == type) advice = psprintf("write %s", cast.expression);
  }
  ereport(ERROR,
          (errcode(ERRCODE_DATATYPE_MISMATCH),
           errmsg("%s: the value must be a number, not of type %s; %s", function.data(), type, advice)));
  pg_unreachable();
}

}  // namespace

bool is_number_type(Oid type) {
  return type == INT2OID || type == INT4OID || type == INT8OID || type == FLOAT4OID || type == FLOAT8OID ||
         type == NUMERICOID;
}

void require_number_type(std::string_view function, Oid type) {
  const Oid base = getBaseType(type);
  if (!is_number_type(base)) refuse_as_no_number_type(function, format_type_be(base));
}

void require_number_by_catalog(const ValueCall& call, KeyReader* reader) {
  const Oid type = get_fn_expr_argtype(call.fcinfo->flinfo, value_argument);
  // Citus calls a transition function with no expression.
  if (!OidIsValid(type)) refuse_as_no_number_type(call.function, type_read_by(reader));
  require_number_type(call.function, type);
}

}  // namespace ballpark::postgres

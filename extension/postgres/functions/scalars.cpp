#include "functions/scalars.hpp"

#include "ballpark/format.hpp"
#include "ballpark/quantile.hpp"
#include "ballpark/version.hpp"
#include "functions/foreign_values.hpp"
#include "functions/number_values.hpp"
#include "values/equality.hpp"

namespace ballpark::postgres {

Datum call_scalar(FunctionCallInfo fcinfo, const Scalar& scalar, KeyReader* reader) {
  ScalarCall call;
  ValueCall value(fcinfo, scalar.name, PG_NARGS() > value_argument ? PG_GETARG_DATUM(value_argument) : 0);
  for (int argument = 0; argument < PG_NARGS(); ++argument) {
    if (PG_ARGISNULL(argument)) continue;
    const Operand operand = scalar.operand(argument);
    if (operand == Operand::sketch) {
      (argument == 0 ? call.sketch : call.other) = bytes_of(PG_GETARG_DATUM(argument));
    }
    if (operand == Operand::kind) call.kind = bytes_of(PG_GETARG_DATUM(argument));
    if (operand == Operand::format) call.format = bytes_of(PG_GETARG_DATUM(argument));
    if (operand == Operand::foreign_bytes || operand == Operand::optional_foreign_bytes) {
      call.foreign = bytes_of(PG_GETARG_DATUM(argument));
    }
    if (operand == Operand::number) call.value = Key::real(PG_GETARG_FLOAT8(argument));
    if (operand == Operand::value) {
      if (call.sketch && claims_kind(*call.sketch, Quantile::own_kind)) require_number(value, reader);
      require_bytewise_equality(fcinfo, scalar.name, reader);
      call.value = reader(value);
      call.converted_type = type_without_foreign_hash(value, reader, *call.value);
    }
  }

  const NullableDatum result = guarded(scalar.name, [&](Host& host) {
    for (int argument = 0; argument < PG_NARGS(); ++argument) {
      if (parameter_of(scalar.operand(argument)) == nullptr) continue;
      // bigint and double precision both travel as their own bits.
      call.set_number(scalar.operand(argument), PG_ARGISNULL(argument)
                                                    ? std::nullopt
                                                    : std::optional<uint64_t>(PG_GETARG_DATUM(argument)));
    }
    return to_datum(host, scalar.run(host, call));
  });
  return return_result(fcinfo, scalar.result_type, result);
}

BALLPARK_FUNCTION(ballpark_version) {
  static_cast<void>(fcinfo);
  PG_RETURN_TEXT_P(cstring_to_text(version()));
}

}  // namespace ballpark::postgres

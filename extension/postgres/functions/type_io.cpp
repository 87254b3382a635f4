// Input and output of the types sketch and ballpark_state. Both are written as bytea is, and every way in
// goes through the core's parser.

#include "ballpark/format.hpp"

// After the C++ headers.
#include "functions/aggregate_state.hpp"

namespace ballpark::postgres {
namespace {

// Input that is no sketch is a soft error where the caller asks for one, as COPY ... ON_ERROR does.
template <class Parse>
Datum parse_or_report(FunctionCallInfo fcinfo, const char* type, Datum bytea, Parse parse) {
  if (bytea == 0) return 0;
  const std::string_view bytes = bytes_of(bytea);
  return guarded_or(
      [&](Host& host) { return parse(host, bytes); },
      [&](const Error& error) -> Datum {
#if PG_VERSION_NUM >= 160000
        if (error.fault() == Fault::bad_bytes) {
          ereturn(fcinfo->context, 0,
                  (errcode(ERRCODE_INVALID_BINARY_REPRESENTATION), errmsg("%s: %s", type, error.what())));
        }
#else
        static_cast<void>(fcinfo);
#endif
        raise(type, error);
      });
}

// 0 after a soft error.
Datum bytea_from_text(FunctionCallInfo fcinfo) {
#if PG_VERSION_NUM >= 160000
  Datum bytea = 0;
  const bool is_valid =
      DirectInputFunctionCallSafe(byteain, PG_GETARG_CSTRING(0), InvalidOid, -1, fcinfo->context, &bytea);
  return is_valid ? bytea : 0;
#else
  return DirectFunctionCall1(byteain, PG_GETARG_DATUM(0));
#endif
}

Datum validate_sketch(FunctionCallInfo fcinfo, Datum bytea) {
  return parse_or_report(fcinfo, "sketch", bytea, [&](Host& host, std::string_view bytes) {
    from_bytes(host, bytes);
    return bytea;
  });
}

Datum parse_state(FunctionCallInfo fcinfo, Datum bytea) {
  return parse_or_report(fcinfo, "ballpark_state", bytea, [](Host& host, std::string_view bytes) {
    return PointerGetDatum(to_state(state_from_bytes(host, bytes)));
  });
}

Datum state_to_bytea(FunctionCallInfo fcinfo) {
  const Sketch& state = *state_argument(fcinfo, 0);
  return PointerGetDatum(
      guarded("ballpark_state", [&](Host& host) { return to_varlena(host, state_to_bytes(host, state)); }));
}

// Hex, whatever bytea_output says.
Datum to_hex_text(Datum bytea) {
  const std::string_view bytes = bytes_of(bytea);
  auto* const text = static_cast<char*>(palloc(2 * bytes.size() + 3));
  text[0] = '\\';
  text[1] = 'x';
  text[2 + hex_encode(bytes.data(), bytes.size(), text + 2)] = '\0';
  return CStringGetDatum(text);
}

}  // namespace

BALLPARK_FUNCTION(ballpark_sketch_in) { return validate_sketch(fcinfo, bytea_from_text(fcinfo)); }
BALLPARK_FUNCTION(ballpark_sketch_recv) {
  return validate_sketch(fcinfo, DirectFunctionCall1(bytearecv, PG_GETARG_DATUM(0)));
}
BALLPARK_FUNCTION(ballpark_sketch_from_bytea) { return validate_sketch(fcinfo, PG_GETARG_DATUM(0)); }
BALLPARK_FUNCTION(ballpark_sketch_out) { return to_hex_text(PG_GETARG_DATUM(0)); }
BALLPARK_FUNCTION(ballpark_sketch_send) { return DirectFunctionCall1(byteasend, PG_GETARG_DATUM(0)); }

BALLPARK_FUNCTION(ballpark_state_in) { return parse_state(fcinfo, bytea_from_text(fcinfo)); }
BALLPARK_FUNCTION(ballpark_state_recv) {
  return parse_state(fcinfo, DirectFunctionCall1(bytearecv, PG_GETARG_DATUM(0)));
}
BALLPARK_FUNCTION(ballpark_state_out) { return to_hex_text(state_to_bytea(fcinfo)); }
BALLPARK_FUNCTION(ballpark_state_send) { return state_to_bytea(fcinfo); }

}  // namespace ballpark::postgres

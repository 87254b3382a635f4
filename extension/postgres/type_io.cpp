// Input and output of the types sketch and ballpark_state. Both are written as bytea is, and every way in
// goes through the core's parser.

#include "ballpark/format.hpp"

// After the C++ headers.
#include "aggregate_state.hpp"

extern "C" {
#if PG_VERSION_NUM >= 180000
PG_MODULE_MAGIC_EXT(.name = "ballpark", .version = BALLPARK_VERSION);
#else
PG_MODULE_MAGIC;
#endif
}

namespace ballpark::postgres {
namespace {

Datum checked_sketch(Datum bytea) {
  const std::string_view bytes = bytes_of(bytea);
  guarded("sketch", [&](Host& host) { return from_bytes(host, bytes)->kind; });
  return bytea;
}

Datum parsed_state(Datum bytea) {
  const std::string_view bytes = bytes_of(bytea);
  return PointerGetDatum(
      guarded("ballpark_state", [&](Host& host) { return to_state(state_from_bytes(host, bytes)); }));
}

Datum state_as_bytea(FunctionCallInfo fcinfo) {
  const Sketch& state = *state_argument(fcinfo, 0);
  return PointerGetDatum(
      guarded("ballpark_state", [&](Host& host) { return to_varlena(host, state_to_bytes(host, state)); }));
}

// Hex, whatever bytea_output says.
Datum as_text(Datum bytea) {
  const std::string_view bytes = bytes_of(bytea);
  auto* const text = static_cast<char*>(palloc(2 * bytes.size() + 3));
  text[0] = '\\';
  text[1] = 'x';
  text[2 + hex_encode(bytes.data(), bytes.size(), text + 2)] = '\0';
  return CStringGetDatum(text);
}

}  // namespace

BALLPARK_FUNCTION(ballpark_sketch_in) {
  return checked_sketch(DirectFunctionCall1(byteain, PG_GETARG_DATUM(0)));
}
BALLPARK_FUNCTION(ballpark_sketch_recv) {
  return checked_sketch(DirectFunctionCall1(bytearecv, PG_GETARG_DATUM(0)));
}
BALLPARK_FUNCTION(ballpark_sketch_from_bytea) { return checked_sketch(PG_GETARG_DATUM(0)); }
BALLPARK_FUNCTION(ballpark_sketch_out) { return as_text(PG_GETARG_DATUM(0)); }
BALLPARK_FUNCTION(ballpark_sketch_send) { return DirectFunctionCall1(byteasend, PG_GETARG_DATUM(0)); }

BALLPARK_FUNCTION(ballpark_state_in) {
  return parsed_state(DirectFunctionCall1(byteain, PG_GETARG_DATUM(0)));
}
BALLPARK_FUNCTION(ballpark_state_recv) {
  return parsed_state(DirectFunctionCall1(bytearecv, PG_GETARG_DATUM(0)));
}
BALLPARK_FUNCTION(ballpark_state_out) { return as_text(state_as_bytea(fcinfo)); }
BALLPARK_FUNCTION(ballpark_state_send) { return state_as_bytea(fcinfo); }

}  // namespace ballpark::postgres

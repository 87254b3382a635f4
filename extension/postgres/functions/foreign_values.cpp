// Values on their way into a sketch that has another system's hash.

#include "ballpark/foreign.hpp"

// After the C++ headers.
#include "functions/foreign_values.hpp"
#include "functions/transitions.hpp"
#include "values/call_site.hpp"

namespace ballpark::postgres {
namespace {

constexpr size_t foreign_aggregate_id = aggregate_id("foreign_hll_state");
constexpr int format_argument = 2;
constexpr int precision_argument = 3;

bool has_same_foreign_arguments(FunctionCallInfo fcinfo, const Hll& state) {
  if (PG_ARGISNULL(format_argument) ||
      bytes_of(PG_GETARG_DATUM(format_argument)) != name_of(state.hashing())) {
    return false;
  }
  return PG_NARGS() == precision_argument ||
         (!PG_ARGISNULL(precision_argument) && PG_GETARG_DATUM(precision_argument) == state.arguments[1]);
}

}  // namespace

std::string_view type_without_foreign_hash(const ValueCall& call, KeyReader* reader, const Key& key) {
  if (reader == read_anyelement) reader = CallSite::of(call).reader;
  if (reader == read_int8 || reader == read_int4 || reader == read_bytea) return {};
  if (reader != read_text && reader != read_unknown) return type_read_by(reader);
  // postgresql-hll hashes text in its server's encoding, and a sketch does not say which that was.
  const bool is_same_as_utf8 =
      text_is_utf8 || std::ranges::none_of(key.bytes(), [](char c) { return IS_HIGHBIT_SET(c); });
  return is_same_as_utf8 ? "" : "text (outside ASCII in a database that is not UTF-8)";
}

Datum foreign_transition(FunctionCallInfo fcinfo, KeyReader* reader) {
  auto* state = static_cast<Hll*>(state_argument(fcinfo, 0));
  if (state == nullptr || state->aggregate != foreign_aggregate_id || !is_aggregating(fcinfo) ||
      !has_same_foreign_arguments(fcinfo, *state)) {
    state = static_cast<Hll*>(start_or_check_state(fcinfo, foreign_aggregate_id, reader));
  }
  if (PG_ARGISNULL(value_argument)) PG_RETURN_POINTER(state);

  ValueCall call(fcinfo, aggregates[foreign_aggregate_id].name, PG_GETARG_DATUM(value_argument));
  const Key key = reader(call);
  if (const std::string_view type = type_without_foreign_hash(call, reader, key); !type.empty()) {
    guarded(call.function, [&](Host& /*host*/) -> bool { refuse_foreign_type(state->hashing(), type); });
  }
  return state->try_add_foreign(key) ? PointerGetDatum(state) : grow_and_add(fcinfo, state, reader, 1);
}

}  // namespace ballpark::postgres

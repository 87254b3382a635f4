#pragma once

#include "ballpark/aggregates.hpp"

// After the C++ headers.
#include "functions/aggregate_state.hpp"
#include "functions/foreign_values.hpp"
#include "functions/number_values.hpp"
#include "values/keys.hpp"

// One transition function for each aggregate and value type. Citus passes a transition function nothing but
// its arguments, so both must be known from the function's name alone.

namespace ballpark::postgres {

inline constexpr int weight_argument = 2;

// Starts the state on a group's first row. On any later row that comes here, something is wrong, and it
// raises.
Sketch* start_or_check_state(FunctionCallInfo fcinfo, size_t id, KeyReader* reader);
// For a row that the state has no room for.
Datum grow_and_add(FunctionCallInfo fcinfo, Sketch* state, KeyReader* reader, int64_t weight);
// A weight of 0 counts nothing, and one below 0 is an error.
Datum skip_weightless_row(Sketch* state, int64_t weight);

// Whether the state is this aggregate's, and the row has the parameters that it was started with.
[[gnu::always_inline]] inline bool continues_state(FunctionCallInfo fcinfo, const Sketch* state, size_t id,
                                                   int first_parameter) {
  if (unlikely(state == nullptr) || unlikely(state->aggregate != id) || unlikely(!is_aggregating(fcinfo)))
    return false;
  const auto unchanged = [&](size_t index) {
    const NullableDatum& argument = (fcinfo->args + first_parameter)[index];
    return likely(!argument.isnull) && likely(argument.value == state->arguments[index]);
  };
  return PG_NARGS() == first_parameter ||
         (unchanged(0) && (PG_NARGS() == first_parameter + 1 || unchanged(1)));
}

template <KeyReader* reader, class S>
[[gnu::always_inline]] inline bool try_add_value(S& state, ValueCall& call, int64_t weight) {
  if constexpr (std::is_same_v<S, Quantile>) {
    // A key would first ask whether the float is whole, which is hard to predict.
    if (reader == read_float8) return state.try_add_number(DatumGetFloat8(call.value), weight);
    if (reader == read_float4) return state.try_add_number(DatumGetFloat4(call.value), weight);
    require_number(call, reader);
  }
  return try_add_row(
      state, weight, [&](Key & key) __attribute__((always_inline)) {
        key = reader(call);
        return true;
      });
}

template <class S, bool weighted, KeyReader* reader>
[[gnu::noinline]] Datum transition(FunctionCallInfo fcinfo, size_t id) {
  Sketch* state = state_argument(fcinfo, 0);
  if (!continues_state(fcinfo, state, id, weighted ? 3 : 2)) [[unlikely]] {
    state = start_or_check_state(fcinfo, id, reader);
  }
  int64_t weight = 1;
  if constexpr (weighted) {
    weight = PG_ARGISNULL(weight_argument) ? 0 : PG_GETARG_INT64(weight_argument);
    if (weight <= 0) return skip_weightless_row(state, weight);
  }
  if (unlikely(PG_ARGISNULL(value_argument))) PG_RETURN_POINTER(state);

  ValueCall call(fcinfo, aggregates[id].name, PG_GETARG_DATUM(value_argument));
  const bool added = try_add_value<reader>(static_cast<S&>(*state), call, weight);
  return added ? PointerGetDatum(state) : grow_and_add(fcinfo, state, reader, weight);
}

template <size_t id, KeyReader* reader>
Datum transition_of(FunctionCallInfo fcinfo) {
  if constexpr (aggregates[id].is_foreign()) return foreign_transition(fcinfo, reader);
  return transition<ClassOf<aggregates[id].kind>, aggregates[id].input == Input::weighted_value, reader>(
      fcinfo, id);
}

}  // namespace ballpark::postgres

#pragma once

#include "ballpark/aggregates.hpp"

// After the C++ headers.
#include "functions/aggregate_state.hpp"
#include "functions/foreign_values.hpp"
#include "values/keys.hpp"

// One transition function for each aggregate and value type. Citus passes a transition function nothing but
// its arguments, so both must be known from the function's name alone.

namespace ballpark::postgres {

inline constexpr int weight_argument = 2;

// Starts the state on a group's first row. On any later row that comes here, something is wrong, and it
// raises.
Sketch* checked_state(FunctionCallInfo fcinfo, size_t id, KeyReader* reader);
Datum add_with_more_room(FunctionCallInfo fcinfo, Sketch* state, KeyReader* reader, int64_t weight);
Datum add_nothing(Sketch* state, int64_t weight);

[[gnu::always_inline]] inline bool is_usual_row(FunctionCallInfo fcinfo, const Sketch* state, size_t id,
                                                int first) {
  if (state == nullptr || state->aggregate != id || !is_aggregating(fcinfo)) return false;
  const auto unchanged = [&](size_t index) {
    const NullableDatum& argument = (fcinfo->args + first)[index];
    return !argument.isnull && argument.value == state->arguments[index];
  };
  return PG_NARGS() == first || (unchanged(0) && (PG_NARGS() == first + 1 || unchanged(1)));
}

template <class S, bool weighted, KeyReader* reader>
[[gnu::noinline]] Datum transition(FunctionCallInfo fcinfo, size_t id) {
  Sketch* state = state_argument(fcinfo, 0);
  if (!is_usual_row(fcinfo, state, id, weighted ? 3 : 2)) [[unlikely]] {
    state = checked_state(fcinfo, id, reader);
  }
  int64_t weight = 1;
  if constexpr (weighted) {
    weight = PG_ARGISNULL(weight_argument) ? 0 : PG_GETARG_INT64(weight_argument);
    if (weight <= 0) return add_nothing(state, weight);
  }
  if (PG_ARGISNULL(value_argument)) PG_RETURN_POINTER(state);

  ValueCall call(fcinfo, aggregates[id].name, PG_GETARG_DATUM(value_argument));
  const bool added = try_add_row(
      static_cast<S&>(*state), weight, [&](Key & key) __attribute__((always_inline)) {
        key = reader(call);
        return true;
      });
  return added ? PointerGetDatum(state) : add_with_more_room(fcinfo, state, reader, weight);
}

template <size_t id, KeyReader* reader>
Datum transition_of(FunctionCallInfo fcinfo) {
  if constexpr (aggregates[id].is_foreign()) return foreign_transition(fcinfo, reader);
  return transition<ClassOf<aggregates[id].kind>, aggregates[id].input == Input::weighted_value, reader>(
      fcinfo, id);
}

}  // namespace ballpark::postgres

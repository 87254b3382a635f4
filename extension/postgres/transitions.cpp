// One transition function for each aggregate and value type. Citus passes a transition function nothing but
// its arguments, so both must be known from the function's name alone.

#include "ballpark/any_sketch.hpp"

// After the C++ headers.
#include "aggregate_state.hpp"
#include "keys.hpp"
#include "value_types.hpp"

namespace ballpark::postgres {
namespace {

constexpr int weight_argument = 2;

// Starts the state on a group's first row. On any later row that comes here, something is wrong, and it
// raises.
[[gnu::noinline]] Sketch* checked_state(FunctionCallInfo fcinfo, size_t id, KeyReader* reader) {
  const Aggregate& aggregate = aggregates[id];
  Sketch* const state = state_to_change(fcinfo, id);
  if (!aggregate.is_random()) require_bytewise_equality(fcinfo, aggregate.name, reader);

  return guarded(aggregate.name, [&](Host& host) {
    const int first = 1 + aggregate.input_count();
    Arguments arguments{};
    for (int i = first; i < PG_NARGS(); ++i) {
      const auto index = static_cast<size_t>(i - first);
      if (PG_ARGISNULL(i)) aggregate.parameters[index]->refuse("NULL");
      // bigint and double precision both travel as their own bits.
      arguments[index] = PG_GETARG_DATUM(i);
    }
    if (state == nullptr) return to_state(start_aggregate(host, id, arguments, PG_NARGS() - first));
    check_unchanged(*state, arguments);
    return state;
  });
}

[[gnu::noinline]] Datum add_with_more_room(FunctionCallInfo fcinfo, Sketch* state, KeyReader* reader,
                                           int64_t weight) {
  ValueCall call(fcinfo, aggregates[state->aggregate].name);
  const Key key = reader(call);
  PG_RETURN_POINTER(guarded(call.function, [&](PostgresHost& host) {
    Owned<> grown = host.borrow(state);
    add_any(grown, key, weight);
    return to_state(std::move(grown));
  }));
}

[[gnu::noinline]] Datum add_nothing(Sketch* state, int64_t weight) {
  guarded(aggregates[state->aggregate].name,
          [&](Host& /*host*/) { return parameters::weight.checked(weight); });
  PG_RETURN_POINTER(state);
}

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

  ValueCall call(fcinfo, aggregates[id].name);
  const bool added = try_add_row(
      static_cast<S&>(*state), weight, [&](Key & key) __attribute__((always_inline)) {
        key = reader(call);
        return true;
      });
  return added ? PointerGetDatum(state) : add_with_more_room(fcinfo, state, reader, weight);
}

template <size_t id, KeyReader* reader>
Datum transition_of(FunctionCallInfo fcinfo) {
  return transition<ClassOf<aggregates[id].kind>, aggregates[id].input == Input::weighted_value, reader>(
      fcinfo, id);
}

}  // namespace

#define BALLPARK_TRANSITION(type, aggregate)                             \
  BALLPARK_FUNCTION(ballpark_##aggregate##_##type) {                     \
    return transition_of<aggregate_id(#aggregate), read_##type>(fcinfo); \
  }

BALLPARK_VALUE_TYPES(BALLPARK_TRANSITION, hll_distinct)
BALLPARK_VALUE_TYPES(BALLPARK_TRANSITION, hll_state)
BALLPARK_VALUE_TYPES(BALLPARK_TRANSITION, loglog_distinct)
BALLPARK_VALUE_TYPES(BALLPARK_TRANSITION, space_saving_topk)
BALLPARK_VALUE_TYPES(BALLPARK_TRANSITION, space_saving_topk_weighted)
BALLPARK_VALUE_TYPES(BALLPARK_TRANSITION, space_saving_state)
BALLPARK_VALUE_TYPES(BALLPARK_TRANSITION, space_saving_state_weighted)
BALLPARK_VALUE_TYPES(BALLPARK_TRANSITION, morris_count)
BALLPARK_VALUE_TYPES(BALLPARK_TRANSITION, morris_state)
BALLPARK_VALUE_TYPES(BALLPARK_TRANSITION, sampled_count)
BALLPARK_VALUE_TYPES(BALLPARK_TRANSITION, linear_distinct)
BALLPARK_VALUE_TYPES(BALLPARK_TRANSITION, linear_state)
BALLPARK_VALUE_TYPES(BALLPARK_TRANSITION, exact_distinct)
BALLPARK_VALUE_TYPES(BALLPARK_TRANSITION, exact_topk)

}  // namespace ballpark::postgres

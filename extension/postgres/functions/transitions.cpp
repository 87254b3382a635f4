#include "ballpark/foreign.hpp"

// After the C++ headers.
#include "functions/transitions.hpp"
#include "values/equality.hpp"

namespace ballpark::postgres {

Sketch* start_or_check_state(FunctionCallInfo fcinfo, size_t id, KeyReader* reader) {
  const Aggregate& aggregate = aggregates[id];
  Sketch* const state = writable_state(fcinfo, id);
  if (!aggregate.is_random() && !aggregate.takes_numbers_only()) {
    require_bytewise_equality(fcinfo, aggregate.name, reader);
  }

  const int first_parameter = 1 + aggregate.input_count();
  const std::string_view format = aggregate.is_foreign() && !PG_ARGISNULL(first_parameter)
                                      ? bytes_of(PG_GETARG_DATUM(first_parameter))
                                      : "";

  return guarded(aggregate.name, [&](Host& host) {
    Arguments arguments{};
    for (int i = first_parameter; i < PG_NARGS(); ++i) {
      const auto index = static_cast<size_t>(i - first_parameter);
      if (PG_ARGISNULL(i)) aggregate.parameters[index]->refuse("NULL");
      // bigint and double precision both travel as their own bits.
      arguments[index] = PG_GETARG_DATUM(i);
    }
    if (aggregate.is_foreign()) arguments[0] = static_cast<uint64_t>(format_named(format));
    if (state == nullptr) return to_state(start_aggregate(host, id, arguments, PG_NARGS() - first_parameter));
    check_unchanged(*state, arguments);
    return state;
  });
}

Datum grow_and_add(FunctionCallInfo fcinfo, Sketch* state, KeyReader* reader, int64_t weight) {
  ValueCall call(fcinfo, aggregates[state->aggregate].name, PG_GETARG_DATUM(value_argument));
  const Key key = reader(call);
  PG_RETURN_POINTER(guarded(call.function, [&](PostgresHost& host) {
    Owned<> grown = host.borrow(state);
    add_any(grown, key, weight);
    return to_state(std::move(grown));
  }));
}

Datum skip_weightless_row(Sketch* state, int64_t weight) {
  guarded(aggregates[state->aggregate].name,
          [&](Host& /*host*/) { return parameters::weight.checked(weight); });
  PG_RETURN_POINTER(state);
}

}  // namespace ballpark::postgres

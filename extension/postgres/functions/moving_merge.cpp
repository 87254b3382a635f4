// The aggregates of sketches, over a window frame whose start moves. The state is internal, and goes with its
// memory context.

#include "ballpark/moving_merge.hpp"

#include "ballpark/aggregates.hpp"

// After the C++ headers.
#include "guard.hpp"

namespace ballpark::postgres {
namespace {

constexpr size_t most_bytes = size_t{256} << 20U;

struct State {
  State(MemoryContext context, size_t id)
      : name(aggregates[id].name), host(context), frame(host, id, most_bytes) {}

  std::string_view name;
  PostgresHost host;
  MovingMerge frame;
};

State* state_of(FunctionCallInfo fcinfo) {
  return PG_ARGISNULL(0) ? nullptr : reinterpret_cast<State*>(PG_GETARG_POINTER(0));
}

State* new_state(FunctionCallInfo fcinfo, size_t id) {
  const std::string_view name = aggregates[id].name;
  MemoryContext context = nullptr;
  if (AggCheckCallContext(fcinfo, &context) == 0) {
    elog(ERROR, "%s: called outside its aggregate", name.data());
  }
  void* const memory = MemoryContextAlloc(context, sizeof(State));
  return guarded(name, [&](Host& /*host*/) { return new (memory) State(context, id); });
}

Datum push(FunctionCallInfo fcinfo, size_t id) {
  State* const state = PG_ARGISNULL(0) ? new_state(fcinfo, id) : state_of(fcinfo);
  const auto stored = PG_ARGISNULL(1) ? std::nullopt : std::optional(bytes_of(PG_GETARG_DATUM(1)));
  PG_RETURN_POINTER(guarded(state->name, [&](Host& /*host*/) {
    state->frame.push(stored);
    return state;
  }));
}

}  // namespace

BALLPARK_FUNCTION(ballpark_frame_push) { return push(fcinfo, aggregate_id("sketch_merge")); }
BALLPARK_FUNCTION(ballpark_frame_intersect) { return push(fcinfo, aggregate_id("sketch_and_all")); }

// NULL has the server merge the frame anew.
BALLPARK_FUNCTION(ballpark_frame_pop) {
  State* const state = state_of(fcinfo);
  if (state == nullptr || !state->frame.try_pop(PG_ARGISNULL(1))) PG_RETURN_NULL();
  PG_RETURN_POINTER(state);
}

BALLPARK_FUNCTION(ballpark_frame_result) {
  State* const state = state_of(fcinfo);
  if (state == nullptr) PG_RETURN_NULL();
  return return_result(fcinfo, ResultType::sketch, guarded(state->name, [&](Host& host) {
                         return to_datum(host, state->frame.result(host));
                       }));
}

}  // namespace ballpark::postgres

// The aggregates of sketches, over a window frame whose start moves. The state is internal, and goes with its
// memory context.

#include "ballpark/moving_merge.hpp"

#include "ballpark/aggregates.hpp"

// After the C++ headers.
#include "server/guard.hpp"

namespace ballpark::postgres {
namespace {

constexpr size_t frame_byte_limit = size_t{256} << 20U;

struct FrameState {
  FrameState(MemoryContext context, size_t id)
      : name(aggregates[id].name), host(context), frame(host, id, frame_byte_limit) {}

  std::string_view name;
  PostgresHost host;
  MovingMerge frame;
};

FrameState* frame_argument(FunctionCallInfo fcinfo) {
  return PG_ARGISNULL(0) ? nullptr : reinterpret_cast<FrameState*>(PG_GETARG_POINTER(0));
}

FrameState* new_frame(FunctionCallInfo fcinfo, size_t id) {
  const std::string_view name = aggregates[id].name;
  MemoryContext context = nullptr;
  if (AggCheckCallContext(fcinfo, &context) == 0) {
    elog(ERROR, "%s: called outside its aggregate", name.data());
  }
  void* const memory = MemoryContextAlloc(context, sizeof(FrameState));
  return guarded(name, [&](Host& /*host*/) { return new (memory) FrameState(context, id); });
}

Datum push_row(FunctionCallInfo fcinfo, size_t id) {
  FrameState* const state = PG_ARGISNULL(0) ? new_frame(fcinfo, id) : frame_argument(fcinfo);
  const auto stored = PG_ARGISNULL(1) ? std::nullopt : std::optional(bytes_of(PG_GETARG_DATUM(1)));
  PG_RETURN_POINTER(guarded(state->name, [&](Host& /*host*/) {
    state->frame.push(stored);
    return state;
  }));
}

}  // namespace

BALLPARK_FUNCTION(ballpark_frame_push) { return push_row(fcinfo, aggregate_id("sketch_merge")); }
BALLPARK_FUNCTION(ballpark_frame_intersect) { return push_row(fcinfo, aggregate_id("sketch_and_all")); }

// NULL has the server merge the frame anew.
BALLPARK_FUNCTION(ballpark_frame_pop) {
  FrameState* const state = frame_argument(fcinfo);
  if (state == nullptr || !state->frame.try_pop(PG_ARGISNULL(1))) PG_RETURN_NULL();
  PG_RETURN_POINTER(state);
}

BALLPARK_FUNCTION(ballpark_frame_result) {
  FrameState* const state = frame_argument(fcinfo);
  if (state == nullptr) PG_RETURN_NULL();
  return return_result(fcinfo, ResultType::sketch, guarded(state->name, [&](Host& host) {
                         return to_datum(host, state->frame.result(host));
                       }));
}

}  // namespace ballpark::postgres

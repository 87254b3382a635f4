#include "sql/topk_json.hpp"

// After the C++ headers.
#include "functions/aggregate_state.hpp"
#include "functions/topk_jsonb.hpp"

namespace ballpark::postgres {
namespace {

Datum final_function(FunctionCallInfo fcinfo, ResultType type) {
  const Sketch* const state = state_argument(fcinfo, 0);
  const std::string_view name = state != nullptr ? aggregates[state->aggregate].name : "ballpark";
  if (type == ResultType::json) {
    return topk_jsonb(
        name, guarded(name, [&](Host& host) { return copy_for_row(host, top_of_state(host, state)); }));
  }
  const auto result =
      guarded(name, [&](Host& host) { return to_datum(host, finish_aggregate(host, type, state)); });
  return return_result(fcinfo, type, result);
}

Datum return_state(FunctionCallInfo fcinfo, const Sketch* state) {
  fcinfo->isnull = state == nullptr;
  return PointerGetDatum(state);
}

Datum sketch_transition(FunctionCallInfo fcinfo, size_t id) {
  Sketch* const state = writable_state(fcinfo, id);
  if (PG_ARGISNULL(1) && !aggregates[id].intersects()) return return_state(fcinfo, state);
  const auto bytes = PG_ARGISNULL(1) ? std::nullopt : std::optional(bytes_of(PG_GETARG_DATUM(1)));
  PG_RETURN_POINTER(guarded(aggregates[id].name, [&](PostgresHost& host) {
    Owned<> merged = host.borrow(state);
    add_stored(merged, id, bytes);
    return to_state(std::move(merged));
  }));
}

}  // namespace

Sketch* writable_state(FunctionCallInfo fcinfo, size_t id) {
  Sketch* const state = state_argument(fcinfo, 0);
  if (!is_aggregating(fcinfo) || (state != nullptr && state->aggregate != id)) {
    ereport(ERROR,
            (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
             errmsg("%s: a support function was called outside its aggregate", aggregates[id].name.data())));
  }
  return state;
}

BALLPARK_FUNCTION(ballpark_sketch_merge) { return sketch_transition(fcinfo, aggregate_id("sketch_merge")); }
BALLPARK_FUNCTION(ballpark_sketch_and_all) {
  return sketch_transition(fcinfo, aggregate_id("sketch_and_all"));
}

BALLPARK_FUNCTION(ballpark_combine) {
  const Sketch* const other = state_argument(fcinfo, 1);
  if (other == nullptr) return return_state(fcinfo, state_argument(fcinfo, 0));
  Sketch* const state = writable_state(fcinfo, other->aggregate);
  // The server copies a new state into the aggregate's memory.
  if (state == nullptr) return return_state(fcinfo, other);
  PG_RETURN_POINTER(guarded(aggregates[other->aggregate].name, [&](PostgresHost& host) {
    Owned<> combined = host.borrow(state);
    combine_states(combined, *other);
    return to_state(std::move(combined));
  }));
}

BALLPARK_FUNCTION(ballpark_final_integer) { return final_function(fcinfo, ResultType::integer); }
BALLPARK_FUNCTION(ballpark_final_real) { return final_function(fcinfo, ResultType::real); }
BALLPARK_FUNCTION(ballpark_final_json) { return final_function(fcinfo, ResultType::json); }
BALLPARK_FUNCTION(ballpark_final_sketch) { return final_function(fcinfo, ResultType::sketch); }

}  // namespace ballpark::postgres

#pragma once

#include "ballpark/aggregates.hpp"
#include "server/guard.hpp"

// A value of type ballpark_state is a sketch's working block, changed in place. Only these functions and the
// type's validating input function make one, so its content can be trusted; which aggregate it belongs to
// cannot.

namespace ballpark::postgres {

// The type has plain storage, so a state is never compressed, packed or moved out of line.
inline Sketch* state_argument(FunctionCallInfo fcinfo, int index) {
  return PG_ARGISNULL(index) ? nullptr : reinterpret_cast<Sketch*>(PG_GETARG_POINTER(index));
}

// Anywhere else, the state could be a constant or lie in a shared buffer, and must not be changed.
inline bool is_aggregating(FunctionCallInfo fcinfo) { return AggCheckCallContext(fcinfo, nullptr) != 0; }

// The first argument, which may be null. Raises an error unless aggregate `id` is free to change it.
Sketch* writable_state(FunctionCallInfo fcinfo, size_t id);

}  // namespace ballpark::postgres

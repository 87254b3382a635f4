#pragma once

#include "scan/group_table.hpp"

// Our own aggregates, fed with no call for each row. A loop does only what the transition function does for a
// usual row, and leaves any other to that function: a group's first, one that needs room, and one in error.

namespace ballpark::postgres {

struct SketchRows {
  const PerRow<TransitionState*>& groups;
  // The aggregate's place among each group's states.
  size_t place;
  const Column& values;
  // Null for an aggregate that takes none.
  const Column* weights;
  FunctionCallInfo call;
};

// Adds rows until one is not usual, and returns how many it added.
using SketchLoop = size_t(const SketchRows&, Rows);

// One of our aggregates, as the catalog has it.
struct OwnAggregate {
  const Aggregate* aggregate;
  // Null where the type's reader takes far longer than the call would.
  SketchLoop* loop;
};

// Nothing if it is not one of ours.
std::optional<OwnAggregate> own_aggregate(Oid aggfnoid);
// Whether it is a call of one of our random counters that is given a seed.
bool has_seed(const Aggref& call);

}  // namespace ballpark::postgres

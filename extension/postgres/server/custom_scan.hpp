#pragma once

#include "server/containers.hpp"

extern "C" {
#include <nodes/extensible.h>
}

// What our own plan nodes have in common.

namespace ballpark::postgres {

// For CustomScanMethods. `State` starts with a CustomScanState called `node`.
template <class State, const CustomExecMethods& methods>
Node* new_scan_state(CustomScan* /*plan*/) {
  State* const state = new_object<State>();
  NodeSetTag(state, T_CustomScanState);
  state->node.methods = &methods;
  return node_as(state);
}

// For CustomExecMethods. The server tests the plan's conditions on each row, and works out its columns.
template <ExecScanAccessMtd next_row>
TupleTableSlot* scan_with(CustomScanState* node) {
  return ExecScan(&node->ss, next_row, [](ScanState* /*scan*/, TupleTableSlot* /*row*/) { return true; });
}

}  // namespace ballpark::postgres

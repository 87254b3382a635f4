#pragma once

#include "server/containers.hpp"

extern "C" {
#include <executor/executor.h>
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

// For CustomExecMethods: tests the plan's quals on each row, and works out its columns. Before 15.15,
// ExecScan would give no row at all while an UPDATE rechecks one, as it takes such a node for a join.
template <ExecScanAccessMtd next_row>
TupleTableSlot* scan_with(CustomScanState* node) {
  PlanState& state = node->ss.ps;
  while (true) {
    CHECK_FOR_INTERRUPTS();
    ResetExprContext(state.ps_ExprContext);
    TupleTableSlot* const row = state.ps_ExprContext->ecxt_scantuple = next_row(&node->ss);
    if (TupIsNull(row)) return nullptr;
    if (ExecQual(state.qual, state.ps_ExprContext))
      return state.ps_ProjInfo == nullptr ? row : ExecProject(state.ps_ProjInfo);
    InstrCountFiltered1(&state, 1);
  }
}

}  // namespace ballpark::postgres

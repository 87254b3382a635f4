#pragma once

#include "scan/group_table.hpp"

extern "C" {
#include <executor/nodeAgg.h>
}

namespace ballpark::postgres {

// Calls an aggregate's transition and serial functions as nodeAgg.c does.
class TransitionCall {
 public:
  // States live in the memory of `state_context`, and what a call leaves behind in that of `row_context`.
  TransitionCall(Aggref* aggref, ExprContext* state_context, ExprContext* row_context);

  // Its value, if it is passed by reference, is shared by all groups until a row reaches it.
  TransitionState initial_state() const { return {initial_value_.value, initial_value_.isnull, true}; }

  // For the caller to fill in. The state is not among them.
  std::span<NullableDatum> arguments() const {
    return {call_->args + 1, static_cast<size_t>(call_->nargs - 1)};
  }
  FunctionCallInfo call() const { return call_; }
  Oid function() const { return transition_.fn_oid; }

  // These two must run in the memory of `row_context`.
  void advance(TransitionState& state);
  NullableDatum partial_result(const TransitionState& state);

 private:
  Datum copy_to_state_memory(Datum value) const;

  AggState context_{};
  AggStatePerTransData about_{};
  FmgrInfo transition_{};
  FmgrInfo serial_{};
  FunctionCallInfo call_;
  NullableDatum initial_value_{0, true};
  int16 state_length_ = 0;
  bool is_state_by_value_ = false;
};

}  // namespace ballpark::postgres

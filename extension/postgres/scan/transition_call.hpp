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

  // These two must run in the memory of `row_context`.
  [[gnu::always_inline]] void advance(TransitionState& state) {
    if (transition_.fn_strict) {
      for (const NullableDatum& argument : arguments()) {
        if (argument.isnull) return;
      }
    }
    if (unlikely(state.is_unset) && start(state)) return;
    if (transition_.fn_strict && state.is_null) return;
    call_->args[0] = {state.value, state.is_null};
    call_->isnull = false;
    const Datum value = FunctionCallInvoke(call_);
    state.value = is_state_by_value_ || value == state.value ? value : replace_by_reference(state, value);
    state.is_null = call_->isnull;
  }
  NullableDatum partial_result(const TransitionState& state);

 private:
  // True if that has used up the row: a strict function with no initial value starts with its first input.
  bool start(TransitionState& state) const;
  Datum replace_by_reference(const TransitionState& old, Datum value) const;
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

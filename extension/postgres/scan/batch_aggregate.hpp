#pragma once

#include "scan/filter.hpp"
#include "scan/sketch_loops.hpp"
#include "scan/transition_call.hpp"

namespace ballpark::postgres {

// One aggregate of a Page Aggregate node, which takes the rows of a batch in their order.
class BatchAggregate {
 public:
  // The arguments and the FILTER of `aggref` read `slot`. `place` is its place among each group's states.
  BatchAggregate(Aggref* aggref, size_t place, PlanState* parent, TupleTableSlot* slot,
                 ExprContext* state_context);

  void add(Batch batch, const PerRow<TransitionState*>& groups);

  TransitionCall& transition() { return transition_; }

 private:
  struct Argument {
    // The index of a plain column, or else -1.
    int column;
    // Null for a plain column.
    ExprState* expression;
  };

  void add_row(Columns columns, size_t row, TransitionState& state);
  void add_column(Batch batch, const PerRow<TransitionState*>& groups);
  void count_rows(Batch batch, const PerRow<TransitionState*>& groups) const;
  void add_to_sketches(Batch batch, const PerRow<TransitionState*>& groups);

  size_t place_;
  TransitionCall transition_;
  Filter filter_;
  RowContext context_;
  std::span<Argument> arguments_;
  // Its first argument is a plain column, and any others are constants.
  bool takes_one_column_ = false;
  bool is_plain_count_ = false;
  bool is_weighted_ = false;
  SketchLoop* sketch_loop_ = nullptr;
};

}  // namespace ballpark::postgres

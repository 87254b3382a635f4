#pragma once

#include "scan/comparison.hpp"

namespace ballpark::postgres {

// A scan's quals, or an aggregate's FILTER. They run in the planner's order, and each only on the rows that
// passed those before it, so none sees a row that row security hides or fails on one that the server would
// have skipped.
class Filter {
 public:
  // `all` is the server's own form of `quals`, which reads `slot`.
  Filter(List* quals, ExprState* all, PlanState* parent, TupleTableSlot* slot);

  // The rows that pass. Before it reads a column it calls `prepare`, with its number and the rows that
  // remain.
  Rows keep(Batch batch, Callback<void(int, Rows)> prepare);

 private:
  // The first quals, as far as each has a loop.
  List* comparisons_ = NIL;
  // Null if that is all of them.
  ExprState* all_ = nullptr;
  RowContext context_;
  PerRow<uint16_t> kept_{};
};

}  // namespace ballpark::postgres

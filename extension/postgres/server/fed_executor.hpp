#pragma once

#include "server/select.hpp"

// Running a Select whose rows come from a function, and so need not be stored first.

namespace ballpark::postgres {

// Fills in the next row, whose values must last until the next call. False at the end.
using RowFeed = Callback<bool(Row)>;

// The select must have `fed_rows`.
PlannedStmt* fed_plan_of(const Select& select);

// Between runs it holds only memory: no lock, snapshot or file. So it may outlast its transaction, if the
// plan's functions allow that, and it ends when its memory is deleted.
class FedExecutor {
 public:
  // In a new child of the current memory context. The plan must outlast it.
  static FedExecutor* start(PlannedStmt* plan);

  // After an error it cannot run again.
  void run(RowFeed feed, Callback<void(Row)> take);
  MemoryContext memory() const { return estate_->es_query_cxt; }
  void end();

 private:
  void rewind();

  EState* estate_ = nullptr;
  PlanState* root_ = nullptr;
};

}  // namespace ballpark::postgres

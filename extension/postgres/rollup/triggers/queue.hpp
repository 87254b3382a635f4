#pragma once

#include "rollup/groups/part_table.hpp"
#include "rollup/triggers/changed_rows.hpp"

// What a write to the source costs: a row for each of its groups, appended to `pending` or `marks`. That
// waits for no one, and reads nothing that another transaction writes.

namespace ballpark::postgres {

// What does not change from one write to the next. All of it lies in the memory context that it was made in.
struct QueuePlans {
  // It must run as the owner.
  explicit QueuePlans(const Rollup& opened);

  Rollup rollup;
  RowLayout layout;
  ChangedRowLayout changed_rows;
  PartTable pending;
  PartTable marks;
  bool subtracts_rows;
  MemoryContext memory = CurrentMemoryContext;
  // For a few rows. Each is made at its first use.
  PlannedStmt* for_pieces = nullptr;
  PlannedStmt* for_marks = nullptr;
};

// Collects changed rows, and queues their groups. It must run as the owner.
class QueueWriter {
 public:
  explicit QueueWriter(QueuePlans& plans) : plans_(plans) {}

  void insert(Row row) { collect(inserted, row); }
  // A row that an UPDATE made, which a kept group does not take.
  void arrive(Row row) { collect(arrived, row); }
  void remove(Row row) { collect(plans_.subtracts_rows ? subtracted : marked, row); }
  void update(Row before, Row after);
  // Has the row's group counted again.
  void mark(Row row) { collect(marked, row); }

  void flush();

 private:
  // A row is subtracted and added back when only its counts and sums change.
  enum Treatment { inserted, arrived, subtracted, added_back, marked, treatment_count };

  void collect(Treatment treatment, Row row);
  PlannedStmt* plan_for(Treatment treatment, const RowsInMemory& rows);
  void adjust_piece(Treatment treatment, Row piece) const;
  void write(Treatment treatment, const RowsInMemory& rows);

  QueuePlans& plans_;
  MemoryContext memory_ = CurrentMemoryContext;
  std::array<Tuplestorestate*, treatment_count> collected_{};
};

// For when rows have left and no trigger saw which. Only layout 1 needs it.
void mark_every_group(const Rollup& rollup);

}  // namespace ballpark::postgres

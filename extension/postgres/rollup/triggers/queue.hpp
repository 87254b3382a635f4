#pragma once

#include "rollup/groups/counting.hpp"
#include "rollup/groups/part_table.hpp"
#include "rollup/triggers/changed_rows.hpp"
#include "server/fed_executor.hpp"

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
  bool can_fail_to_merge;
  // See runs_only_built_in_code().
  bool is_self_contained;
  MemoryContext memory = CurrentMemoryContext;

  // For a few rows. It is made at its first use.
  struct Counting {
    PlannedStmt* plan = nullptr;
    // Starting an executor takes longer than running it. Null while in use, and unless `is_self_contained`.
    FedExecutor* idle_executor = nullptr;
  };
  Counting for_pieces;
  Counting for_marks;
};

// Collects changed rows, and queues their groups. It must run as the owner.
class QueueWriter {
 public:
  explicit QueueWriter(QueuePlans& plans) : plans_(plans) {}

  void insert(Row row) { collect(inserted, row); }
  // A row that an UPDATE made, which a kept group does not take.
  void insert_updated(Row row) { collect(updated, row); }
  void remove(Row row) { collect(treatment_of_removed_rows(), row); }
  void update(Row before, Row after);
  // Has the row's group counted again.
  void mark(Row row) { collect(marked, row); }

  void flush();

  // Like insert() or remove() for each of `count` rows, and then flush(), but it seldom stores them first.
  void insert_all(int64 count, RowFeed rows) { write_all(inserted, count, rows); }
  void remove_all(int64 count, RowFeed rows) { write_all(treatment_of_removed_rows(), count, rows); }

 private:
  // A row is subtracted and added back when only its counts and sums change.
  enum Treatment { inserted, updated, subtracted, added_back, marked, treatment_count };

  Treatment treatment_of_removed_rows() const { return plans_.subtracts_rows ? subtracted : marked; }
  void collect(Treatment treatment, Row row);
  PlannedStmt* plan_for(Treatment treatment, int64 count) const;
  bool may_fail_to_merge(Treatment treatment, int64 count) const;
  void count_few(Treatment treatment, RowFeed rows, RowCallback take);
  void count_many(Treatment treatment, int64 count, RowFeed rows, RowCallback take);
  void count_rows(Treatment treatment, int64 count, RowFeed rows, RowCallback take);
  void count_collected(Treatment treatment, Tuplestorestate* rows, RowCallback take);
  bool adjust_piece(Treatment treatment, Row piece) const;
  void write_groups(Treatment treatment, int64 count, Callback<void(RowCallback)> count_groups) const;
  void write_all(Treatment treatment, int64 count, RowFeed rows);

  QueuePlans& plans_;
  MemoryContext memory_ = CurrentMemoryContext;
  std::array<Tuplestorestate*, treatment_count> collected_{};
};

}  // namespace ballpark::postgres

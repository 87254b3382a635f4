#pragma once

#include "server/trees.hpp"

extern "C" {
#include <executor/executor.h>
}

// The rows of one heap page, column by column. A row is known by its place among the page's visible tuples.

namespace ballpark::postgres {

inline constexpr size_t max_batch_rows = MaxHeapTuplesPerPage;

template <class T>
using PerRow = std::array<T, max_batch_rows>;

// The places of the rows that have passed every condition so far, in ascending order.
using Rows = std::span<const uint16_t>;

inline Rows first_rows(size_t count) {
  static constexpr PerRow<uint16_t> places = [] {
    PerRow<uint16_t> all{};
    for (uint16_t place = 0; place < max_batch_rows; ++place) all[place] = place;
    return all;
  }();
  return {places.data(), count};
}

// Writes the rows that pass to `kept`, where `rows` itself may lie. It has no branch to mispredict.
template <class Passes>
Rows keep_rows(Rows rows, PerRow<uint16_t>& kept, Passes passes) {
  size_t count = 0;
  for (const uint16_t row : rows) {
    kept[count] = row;
    count += passes(row) ? 1U : 0U;
  }
  return {kept.data(), count};
}

struct Column {
  PerRow<Datum> values;
  PerRow<bool> nulls;
  bool may_have_nulls;
};

// By attribute number, less one. A column that nothing reads may be null.
using Columns = std::span<Column* const>;

// It lasts until the plan that made it is asked for more.
struct Batch {
  Columns columns;
  Rows rows;
};

// The column that an expression is, or null.
inline Var* plain_column(Node* expression) {
  expression = without_relabeling(expression);
  return IsA(expression, Var) ? node_as<Var>(expression) : nullptr;
}

// Shows one row of a batch to the server's expressions, as the scan tuple of their context.
class RowContext {
 public:
  // `expressions` say which columns are wanted.
  RowContext(ExprContext* context, TupleTableSlot* slot, Node* expressions) : context_(context), slot_(slot) {
    const Bitmapset* const read = pull_attnums(expressions);
    indexes_ = new_array<int>(bms_num_members(read));
    int number = -1;
    for (int& index : indexes_) index = (number = bms_next_member(read, number)) - 1;
    ExecStoreAllNullTuple(slot);
  }

  // The highest attribute number that is wanted.
  int last_column() const { return indexes_.empty() ? 0 : indexes_.back() + 1; }

  // Frees what the expressions made of the row before.
  ExprContext* at(Columns columns, size_t row) const {
    CHECK_FOR_INTERRUPTS();
    ResetExprContext(context_);
    for (const int index : indexes_) {
      const Column& column = *columns[static_cast<size_t>(index)];
      slot_->tts_values[index] = column.values[row];
      slot_->tts_isnull[index] = column.nulls[row];
    }
    context_->ecxt_scantuple = slot_;
    return context_;
  }

  // For expressions that read no column.
  ExprContext* without_row() const { return context_; }

 private:
  ExprContext* context_;
  TupleTableSlot* slot_;
  std::span<int> indexes_;
};

// Whether it has one value for all rows. The planner has ruled out volatile functions.
inline bool is_same_for_all_rows(Node* expression) {
  return !contain_node(expression, [](Node* node) { return IsA(node, Var) || IsA(node, SubPlan); });
}

}  // namespace ballpark::postgres

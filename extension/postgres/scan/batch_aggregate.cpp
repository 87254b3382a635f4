#include "scan/batch_aggregate.hpp"

extern "C" {
#include <utils/fmgroids.h>
}

namespace ballpark::postgres {
namespace {

Filter filter_of(const Aggref& aggref, PlanState* parent, TupleTableSlot* slot) {
  List* const quals = aggref.aggfilter == nullptr ? NIL : make_ands_implicit(aggref.aggfilter);
  return {quals, ExecInitQual(quals, parent), parent, slot};
}

}  // namespace

BatchAggregate::BatchAggregate(Aggref* aggref, size_t place, PlanState* parent, TupleTableSlot* slot,
                               ExprContext* state_context)
    : place_(place),
      transition_(aggref, state_context, parent->ps_ExprContext),
      filter_(filter_of(*aggref, parent, slot)),
      context_(parent->ps_ExprContext, slot, node_as(aggref->args)),
      arguments_(new_array<Argument>(list_length(aggref->args))) {
  const std::optional<OwnAggregate> own = own_aggregate(aggref->aggfnoid);
  if (own) {
    sketch_loop_ = own->loop;
    is_weighted_ = own->aggregate->input == Input::weighted_value;
  }
  for (const TargetEntry* const target : Each<TargetEntry*>(aggref->args)) {
    Node* const expression = node_as(target->expr);
    const Var* const column = plain_column(expression);
    Argument& argument = arguments_[static_cast<size_t>(target->resno - 1)];
    argument = {column != nullptr ? column->varattno - 1 : -1, nullptr};
    if (IsA(expression, Const)) {
      const Const& constant = *node_as<Const>(expression);
      transition_.arguments()[static_cast<size_t>(target->resno - 1)] = {constant.constvalue,
                                                                         constant.constisnull};
    } else if (column == nullptr) {
      argument.expression = ExecInitExpr(target->expr, parent);
    }
    takes_one_column_ = target->resno == 1 ? column != nullptr : takes_one_column_ && IsA(expression, Const);
    // A loop reads columns, and takes the parameters to be those of the group's first row.
    const bool is_input = own && target->resno <= own->aggregate->input_count();
    if (is_input ? column == nullptr : !is_same_for_all_rows(expression)) sketch_loop_ = nullptr;
  }
  is_plain_count_ =
      aggref->aggfnoid == F_COUNT_ || (aggref->aggfnoid == F_COUNT_ANY && arguments_[0].column >= 0);
}

void BatchAggregate::add_row(Columns columns, size_t row, TransitionState& state) {
  ExprContext* const context = context_.at(columns, row);
  NullableDatum* passed = transition_.arguments().data();
  for (const Argument& argument : arguments_) {
    if (argument.column >= 0) {
      const Column& column = *columns[static_cast<size_t>(argument.column)];
      *passed = {column.values[row], column.nulls[row]};
    } else if (argument.expression != nullptr) {
      passed->value = ExecEvalExpr(argument.expression, context, &passed->isnull);
    }
    ++passed;
  }
  transition_.advance(state);
}

void BatchAggregate::add_column(Batch batch, const PerRow<TransitionState*>& groups) {
  const Column& column = *batch.columns[static_cast<size_t>(arguments_[0].column)];
  NullableDatum& passed = transition_.arguments()[0];
  MemoryContext row_memory = CurrentMemoryContext;
  for (const uint16_t row : batch.rows) {
    CHECK_FOR_INTERRUPTS();
    passed = {column.values[row], column.nulls[row]};
    transition_.advance(groups[row][place_]);
    if (!row_memory->isReset) MemoryContextReset(row_memory);
  }
}

void BatchAggregate::count_rows(Batch batch, const PerRow<TransitionState*>& groups) const {
  const Column* const column =
      arguments_.empty() ? nullptr : batch.columns[static_cast<size_t>(arguments_[0].column)];
  for (const uint16_t row : batch.rows)
    groups[row][place_].value += column != nullptr && column->nulls[row] ? 0 : 1;
}

void BatchAggregate::add_to_sketches(Batch batch, const PerRow<TransitionState*>& groups) {
  const auto column = [&](size_t argument) {
    return batch.columns[static_cast<size_t>(arguments_[argument].column)];
  };
  const SketchRows input{groups, place_, *column(0), is_weighted_ ? column(1) : nullptr, transition_.call()};
  for (Rows rows = batch.rows; !rows.empty(); rows = rows.subspan(1)) {
    rows = rows.subspan(sketch_loop_(input, rows));
    if (rows.empty()) break;
    add_row(batch.columns, rows[0], groups[rows[0]][place_]);
  }
}

void BatchAggregate::add(Batch batch, const PerRow<TransitionState*>& groups) {
  batch.rows = filter_.keep(batch, [](int /*number*/, Rows /*rows*/) {});
  MemoryContext callers_memory = MemoryContextSwitchTo(context_.without_row()->ecxt_per_tuple_memory);
  if (is_plain_count_) {
    count_rows(batch, groups);
  } else if (sketch_loop_ != nullptr) {
    add_to_sketches(batch, groups);
  } else if (takes_one_column_) {
    add_column(batch, groups);
  } else {
    for (const uint16_t row : batch.rows) add_row(batch.columns, row, groups[row][place_]);
  }
  MemoryContextSwitchTo(callers_memory);
}

}  // namespace ballpark::postgres

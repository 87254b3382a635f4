#include "scan/filter.hpp"

namespace ballpark::postgres {

Filter::Filter(List* quals, ExprState* all, PlanState* parent, TupleTableSlot* slot)
    : context_(parent->ps_ExprContext, slot, node_as(quals)) {
  for (Node* const qual : Each<Node*>(quals)) {
    Comparison* const comparison = Comparison::of(qual);
    if (comparison == nullptr) {
      all_ = all;
      break;
    }
    comparisons_ = lappend(comparisons_, comparison);
  }
}

Rows Filter::keep(Batch batch, Callback<void(int, Rows)> prepare) {
  Rows rows = batch.rows;
  for (const Comparison* const comparison : Each<Comparison*>(comparisons_)) {
    const int number = comparison->attribute_number();
    prepare(number, rows);
    rows = comparison->keep(*batch.columns[static_cast<size_t>(number - 1)], rows, kept_,
                            context_.without_row());
    if (rows.empty()) return rows;
  }
  if (all_ == nullptr) return rows;
  prepare(context_.last_column(), rows);
  return keep_rows(rows, kept_,
                   [&](uint16_t row) { return ExecQual(all_, context_.at(batch.columns, row)); });
}

}  // namespace ballpark::postgres

#include "scan/page_reader.hpp"

extern "C" {
#include <utils/datum.h>
}

namespace ballpark::postgres {
namespace {

// A page of TOAST pointers can stand for gigabytes, so a batch ends once its computed values take this much.
constexpr size_t most_computed_bytes = size_t{64} << 10U;

const Bitmapset* columns_of_scan(const Plan& plan) {
  return bms_union(pull_attnums(node_as(plan.qual)), pull_attnums(node_as(plan.targetlist)));
}

}  // namespace

PageReader::PageReader(ScanState* node)
    : node_(node),
      page_(node->ss_currentRelation, columns_of_scan(*node->ps.plan)),
      filter_(node->ps.plan->qual, node->ps.qual, &node->ps, node->ss_ScanTupleSlot),
      output_context_(node->ps.ps_ExprContext, node->ss_ScanTupleSlot, node_as(node->ps.plan->targetlist)),
      outputs_(new_array<Column*>(list_length(node->ps.plan->targetlist))),
      computed_memory_(new_memory_context()) {
  for (TargetEntry* const target : Each<TargetEntry*>(node->ps.plan->targetlist)) {
    const Var* const column = plain_column(node_as(target->expr));
    outputs_[static_cast<size_t>(target->resno - 1)] =
        column != nullptr ? page_.columns()[static_cast<size_t>(column->varattno - 1)] : new_object<Column>();
    if (column == nullptr) computed_ = lappend(computed_, target);
  }
}

// Gives the rows that it came to, which are at least one.
Rows PageReader::compute_outputs(Rows rows) {
  MemoryContextReset(computed_memory_);
  MemoryContext callers_memory = MemoryContextSwitchTo(computed_memory_);
  size_t count = 0;
  while (count < rows.size() && MemoryContextMemAllocated(computed_memory_, false) < most_computed_bytes) {
    const uint16_t row = rows[count++];
    output_context_.at(page_.columns(), row);
    const TupleTableSlot& result = *ExecProject(node_->ps.ps_ProjInfo);
    for (const TargetEntry* const target : Each<TargetEntry*>(computed_)) {
      const int index = target->resno - 1;
      const FormData_pg_attribute& type = *TupleDescAttr(result.tts_tupleDescriptor, index);
      Column& output = *outputs_[static_cast<size_t>(index)];
      output.may_have_nulls |= output.nulls[row] = result.tts_isnull[index];
      // A result lasts only until its expression runs again.
      output.values[row] =
          output.nulls[row] ? 0 : datumCopy(result.tts_values[index], type.attbyval, type.attlen);
    }
  }
  MemoryContextSwitchTo(callers_memory);
  return rows.first(count);
}

Batch PageReader::next(TableScanDesc scan, TupleTableSlot* slot) {
  while (waiting_.empty()) {
    CHECK_FOR_INTERRUPTS();
    const Rows visible = page_.read_next(scan, slot);
    if (visible.empty()) return {};
    waiting_ = filter_.keep({page_.columns(), visible},
                            [&](int number, Rows rows) { page_.deform_through(number, rows); });
    InstrCountFiltered1(node_, static_cast<double>(visible.size() - waiting_.size()));
    page_.deform_through(output_context_.last_column(), waiting_);
  }
  const Rows rows = computed_ == NIL ? waiting_ : compute_outputs(waiting_);
  waiting_ = waiting_.subspan(rows.size());
  return {outputs_, rows};
}

}  // namespace ballpark::postgres

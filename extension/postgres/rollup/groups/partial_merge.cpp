#include "rollup/groups/partial_merge.hpp"

#include "rollup/catalog/partials.hpp"

namespace ballpark::postgres {
namespace {

constexpr size_t most_waiting_bytes = size_t{256} << 10U;

}  // namespace

PartialMerge::PartialMerge(const RowLayout& layout, int index)
    : layout_(layout),
      column_(layout.partial_column(index)),
      merge_(layout.definition().partial(index).merge) {
  const Aggref& aggref = *node_as<Aggref>(layout.definition().partial(index).call);
  collation_ = aggref.inputcollid;
  type_ = aggref.aggtype;
  if (merge_ == rollup::Merge::same_aggregate) fmgr_info(sort_function_of(aggref.aggfnoid), &is_better_);
}

void PartialMerge::start(MemoryContext memory) {
  memory_ = memory;
  value_.isnull = true;
  excess_ = {};
  waiting_ = NIL;
  waiting_bytes_ = 0;
  merged_ = nullptr;
  failure_ = nullptr;
}

Datum PartialMerge::copy(Datum value) const {
  MemoryContext old_context = MemoryContextSwitchTo(memory_);
  value = layout_.copy_value(column_, value);
  MemoryContextSwitchTo(old_context);
  return value;
}

void PartialMerge::replace_value(Datum value) {
  const Datum replaced = std::exchange(value_.value, copy(value));
  if (!TupleDescAttr(layout_.columns(), column_)->attbyval) pfree(DatumGetPointer(replaced));
}

// A sum with no room for the value is set aside until there is room. So all that is aside has one sign, and
// something is left there at the end only if the true sum overflows, whatever the order of the values.
void PartialMerge::add_to_sum(Datum value) {
  if (const std::optional<Datum> sum = try_add(type_, value_.value, value)) {
    replace_value(*sum);
  } else {
    MemoryContext old_context = MemoryContextSwitchTo(memory_);
    if (excess_.data == nullptr) initStringInfo(&excess_);
    MemoryContextSwitchTo(old_context);
    appendBinaryStringInfo(&excess_, reinterpret_cast<const char*>(&value_.value), sizeof(Datum));
    value_.value = copy(value);
    return;
  }
  for (; excess_.len > 0; excess_.len -= static_cast<int>(sizeof(Datum))) {
    const std::optional<Datum> sum = try_add(type_, excess().back(), value_.value);
    if (!sum) return;
    replace_value(*sum);
  }
}

void PartialMerge::add(Datum value) {
  if (merge_ == rollup::Merge::sketch_merge) {
    MemoryContext old_context = MemoryContextSwitchTo(memory_);
    waiting_ = lappend(waiting_, DatumGetPointer(copy(value)));
    MemoryContextSwitchTo(old_context);
    waiting_bytes_ += VARSIZE_ANY(DatumGetPointer(value));
    if (waiting_bytes_ > most_waiting_bytes) merge_waiting_sketches();
    return;
  }
  if (value_.isnull) {
    value_ = {copy(value), false};
  } else if (merge_ == rollup::Merge::add) {
    add_to_sum(value);
  } else if (DatumGetBool(FunctionCall2Coll(&is_better_, collation_, value, value_.value))) {
    replace_value(value);
  }
}

void PartialMerge::merge_waiting_sketches() {
  MemoryContext old_context = MemoryContextSwitchTo(memory_);
  for (varlena* const stored : Each<varlena*>(waiting_)) {
    CHECK_FOR_INTERRUPTS();
    varlena* const fetched = failure_ == nullptr ? pg_detoast_datum_packed(stored) : nullptr;
    if (fetched != nullptr) {
      const std::string_view bytes = bytes_of(PointerGetDatum(fetched));
      merged_ = guarded_or(
          [&](Host& host) {
            Owned<> sketch(host, std::exchange(merged_, nullptr));
            merge_stored(sketch, bytes);
            return sketch.release();
          },
          [&](const Error& error) -> Sketch* {
            if (error.fault() == Fault::cancelled || error.fault() == Fault::out_of_memory)
              raise("sketch_merge", error);
            failure_ = pstrdup(error.what());
            return nullptr;
          });
      if (fetched != stored) pfree(fetched);
    }
    pfree(stored);
  }
  list_free(std::exchange(waiting_, NIL));
  waiting_bytes_ = 0;
  MemoryContextSwitchTo(old_context);
}

void PartialMerge::finish_excess() {
  MemoryContext old_context = MemoryContextSwitchTo(memory_);
  std::optional<Datum> sum;
  if (type_ == INTERVALOID) {
    const auto intervals = new_array<Datum>(static_cast<int>(excess().size()) + 1);
    *std::ranges::copy(excess(), intervals.begin()).out = value_.value;
    sum = try_add_intervals(intervals);
  }
  if (sum) {
    replace_value(*sum);
    excess_ = {};
  } else {
    failure_ = psprintf("a sum overflows the type %s", format_type_be(type_));
  }
  MemoryContextSwitchTo(old_context);
}

NullableDatum PartialMerge::finish() {
  if (excess_.len > 0) finish_excess();
  if (merged_ == nullptr && failure_ == nullptr && list_length(waiting_) == 1) {
    return {PointerGetDatum(linitial(waiting_)), false};
  }
  merge_waiting_sketches();
  if (merged_ == nullptr) return value_;
  MemoryContext old_context = MemoryContextSwitchTo(memory_);
  varlena* const stored =
      guarded("sketch_merge", [&](Host& host) { return to_varlena(host, to_bytes(host, *merged_)); });
  MemoryContextSwitchTo(old_context);
  return {PointerGetDatum(stored), false};
}

}  // namespace ballpark::postgres

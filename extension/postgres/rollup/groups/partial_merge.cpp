#include "rollup/groups/partial_merge.hpp"

#include "rollup/definition/partials.hpp"

namespace ballpark::postgres {
namespace {

constexpr size_t most_waiting_bytes = size_t{256} << 10U;

Oid addition_of(Oid type) {
  switch (type) {
    case INT8OID:
      return F_INT8PL;
    case NUMERICOID:
      return F_NUMERIC_ADD;
    case FLOAT4OID:
      return F_FLOAT4PL;
    case FLOAT8OID:
      return F_FLOAT8PL;
    case MONEYOID:
      return F_CASH_PL;
    case INTERVALOID:
      return F_INTERVAL_PL;
    default:
      elog(ERROR, "a roll-up cannot add values of type %s", format_type_be(type));
  }
  pg_unreachable();
}

}  // namespace

PartialMerge::PartialMerge(const RowLayout& layout, int index)
    : layout_(layout),
      column_(layout.partial_column(index)),
      merge_(layout.definition().partial(index).merge) {
  const Aggref& call = *node_as<Aggref>(layout.definition().partial(index).call);
  collation_ = call.inputcollid;
  if (merge_ == rollup::Merge::sketch_merge) return;
  fmgr_info(merge_ == rollup::Merge::add ? addition_of(call.aggtype) : sort_function_of(call.aggfnoid),
            &combine_);
}

void PartialMerge::start(MemoryContext memory) {
  memory_ = memory;
  value_.isnull = true;
  waiting_ = NIL;
  waiting_bytes_ = 0;
  merged_ = nullptr;
  failure_ = nullptr;
}

Datum PartialMerge::copy(Datum value) const {
  MemoryContext callers_memory = MemoryContextSwitchTo(memory_);
  value = layout_.copy_value(column_, value);
  MemoryContextSwitchTo(callers_memory);
  return value;
}

void PartialMerge::add(Datum value) {
  if (merge_ == rollup::Merge::sketch_merge) {
    MemoryContext callers_memory = MemoryContextSwitchTo(memory_);
    waiting_ = lappend(waiting_, DatumGetPointer(copy(value)));
    MemoryContextSwitchTo(callers_memory);
    waiting_bytes_ += VARSIZE_ANY(DatumGetPointer(value));
    if (waiting_bytes_ > most_waiting_bytes) merge_waiting_sketches();
    return;
  }
  if (value_.isnull) {
    value_ = {copy(value), false};
    return;
  }
  const Datum combined = FunctionCall2Coll(&combine_, collation_, value, value_.value);
  if (merge_ != rollup::Merge::add && !DatumGetBool(combined)) return;
  const Datum replaced = std::exchange(value_.value, copy(merge_ == rollup::Merge::add ? combined : value));
  if (!TupleDescAttr(layout_.columns(), column_)->attbyval) pfree(DatumGetPointer(replaced));
}

void PartialMerge::merge_waiting_sketches() {
  MemoryContext callers_memory = MemoryContextSwitchTo(memory_);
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
  MemoryContextSwitchTo(callers_memory);
}

NullableDatum PartialMerge::finish() {
  if (merged_ == nullptr && failure_ == nullptr && list_length(waiting_) == 1) {
    return {PointerGetDatum(linitial(waiting_)), false};
  }
  merge_waiting_sketches();
  if (merged_ == nullptr) return value_;
  MemoryContext callers_memory = MemoryContextSwitchTo(memory_);
  varlena* const stored =
      guarded("sketch_merge", [&](Host& host) { return to_varlena(host, to_bytes(host, *merged_)); });
  MemoryContextSwitchTo(callers_memory);
  return {PointerGetDatum(stored), false};
}

Datum negative_of(Datum value, Oid type) {
  if (type == NUMERICOID) return DirectFunctionCall1(numeric_uminus, value);
  // Money is a 64-bit integer too.
  return DirectFunctionCall1(int8um, value);
}

}  // namespace ballpark::postgres

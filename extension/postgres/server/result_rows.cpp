#include "server/result_rows.hpp"

namespace ballpark::postgres {

ResultRows::ResultRows(FunctionCallInfo fcinfo, std::span<const Oid> types)
    : result_(reinterpret_cast<ReturnSetInfo*>(fcinfo->resultinfo)) {
  TupleDesc expected = result_ != nullptr && IsA(result_, ReturnSetInfo) ? result_->expectedDesc : nullptr;
  bool is_as_expected = expected != nullptr && static_cast<size_t>(expected->natts) == types.size();
  for (int column = 0; is_as_expected && column < expected->natts; ++column) {
    is_as_expected = TupleDescAttr(expected, column)->atttypid == types[static_cast<size_t>(column)];
  }
  if (!is_as_expected) {
    ereport(ERROR, (errcode(ERRCODE_DATATYPE_MISMATCH),
                    errmsg("%s does not have the columns that its caller expects",
                           get_func_name(fcinfo->flinfo->fn_oid))));
  }
  MemoryContext old_context = MemoryContextSwitchTo(result_->econtext->ecxt_per_query_memory);
  result_->returnMode = SFRM_Materialize;
  result_->setDesc = CreateTupleDescCopy(expected);
  result_->setResult =
      tuplestore_begin_heap((result_->allowedModes & SFRM_Materialize_Random) != 0, false, work_mem);
  MemoryContextSwitchTo(old_context);
}

}  // namespace ballpark::postgres

#include "server/guard.hpp"

namespace ballpark::postgres {
namespace {

int sqlstate_of(Fault fault) {
  switch (fault) {
    case Fault::bad_parameter:
    case Fault::bad_value:
    case Fault::mismatch:
      return ERRCODE_INVALID_PARAMETER_VALUE;
    case Fault::bad_bytes:
      return ERRCODE_INVALID_BINARY_REPRESENTATION;
    case Fault::overflow:
      return ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE;
    case Fault::limit:
      return ERRCODE_PROGRAM_LIMIT_EXCEEDED;
    case Fault::out_of_memory:
      return ERRCODE_OUT_OF_MEMORY;
    case Fault::cancelled:
      return ERRCODE_QUERY_CANCELED;
    case Fault::internal:
      break;
  }
  return ERRCODE_INTERNAL_ERROR;
}

}  // namespace

void PostgresHost::check_cancelled() {
  if ((QueryCancelPending != 0 || ProcDiePending != 0) && INTERRUPTS_CAN_BE_PROCESSED()) {
    fail(Fault::cancelled, "cancelled");
  }
}

void* PostgresHost::do_allocate(size_t size, size_t /*alignment*/) {
  void* const block = MemoryContextAllocExtended(context_, size, MCXT_ALLOC_HUGE | MCXT_ALLOC_NO_OOM);
  if (block == nullptr) throw std::bad_alloc();
  return block;
}

void PostgresHost::do_deallocate(void* block, size_t /*size*/, size_t /*alignment*/) {
  if (block != borrowed_) pfree(block);
}

void raise(std::string_view function, const Error& error) {
  // The server knows whether it was a cancel, a timeout or a shutdown.
  if (error.fault() == Fault::cancelled) CHECK_FOR_INTERRUPTS();
  ereport(ERROR, (errcode(sqlstate_of(error.fault())),
                  errmsg("%.*s: %s", static_cast<int>(function.size()), function.data(), error.what())));
  pg_unreachable();
}

varlena* to_varlena(Host& host, std::string_view bytes) {
  const size_t size = VARHDRSZ + bytes.size();
  if (size >= MaxAllocSize) fail(Fault::limit, "the result would pass the limit of 1 GB");
  // The terminator lets JSON be parsed in place.
  auto* const copy = static_cast<varlena*>(host.allocate(size + 1, 1));
  SET_VARSIZE(copy, size);
  VARDATA(copy)[bytes.copy(VARDATA(copy), bytes.size())] = '\0';
  return copy;
}

NullableDatum to_datum(Host& host, const Result& result) {
  if (const auto* integer = std::get_if<int64_t>(&result)) return {Int64GetDatum(*integer), false};
  if (const auto* real = std::get_if<double>(&result)) return {Float8GetDatum(*real), false};
  if (const auto* json = std::get_if<Json>(&result)) {
    return {PointerGetDatum(to_varlena(host, json->text)), false};
  }
  if (const auto* sketch = std::get_if<StoredSketch>(&result)) {
    return {PointerGetDatum(to_varlena(host, sketch->bytes)), false};
  }
  if (const auto* foreign = std::get_if<ForeignSketch>(&result)) {
    return {PointerGetDatum(to_varlena(host, foreign->bytes)), false};
  }
  return {0, true};
}

Sketch* to_state(Owned<> state) {
  SET_VARSIZE(state.get(), state->size);
  return state.release();
}

Datum return_result(FunctionCallInfo fcinfo, ResultType type, NullableDatum result) {
  fcinfo->isnull = result.isnull;
  if (result.isnull || type != ResultType::json) return result.value;
  const std::string_view utf8 = bytes_of(result.value);
  return DirectFunctionCall1(
      jsonb_in, CStringGetDatum(pg_any_to_server(utf8.data(), static_cast<int>(utf8.size()), PG_UTF8)));
}

}  // namespace ballpark::postgres

#pragma once

#include <new>
#include <string_view>
#include <type_traits>

#include "ballpark/error.hpp"
#include "ballpark/result.hpp"
#include "ballpark/sketch.hpp"
#include "sql/current_error.hpp"

// After the C++ headers.
#include "server/headers.hpp"

// The border between C++ exceptions and the server's longjmp. Inside guarded(), call nothing that can raise a
// server error; outside it, hold nothing with a destructor and call nothing that can throw.

namespace ballpark::postgres {

// Allocates in the current memory context, which for an aggregate is reset after each row. The executor moves
// a new state to the aggregate's context, and frees the old one itself.
class PostgresHost final : public Host {
 public:
  PostgresHost() = default;
  // For what must outlast the row.
  explicit PostgresHost(MemoryContext context) : context_(context) {}

  uint64_t entropy() override { return pg_prng_uint64(&pg_global_prng_state); }
  uint64_t stream() override { return static_cast<uint64_t>(ParallelWorkerNumber) + 1; }
  void check_cancelled() override;
  bool json_can_hold_nul() override { return false; }

  // Lets the core change or replace the executor's state, which may be null, without ever freeing it.
  Owned<> borrow(Sketch* state) { return {*this, borrowed_ = state}; }

 private:
  void* do_allocate(size_t size, size_t alignment) override;
  void do_deallocate(void* block, size_t size, size_t alignment) override;

  MemoryContext context_ = CurrentMemoryContext;
  Sketch* borrowed_ = nullptr;
};

[[noreturn]] void raise(std::string_view function, const Error& error);

// Returns `body(host)`, or else `refuse(error)` for what it threw, once the handler has ended.
template <class Body, class Refuse>
auto guarded_or(Body body, Refuse refuse) -> std::invoke_result_t<Body, PostgresHost&> {
  static_assert(std::is_trivially_destructible_v<std::invoke_result_t<Body, PostgresHost&>>);
  alignas(Error) std::byte caught[sizeof(Error)];
  try {
    PostgresHost host;
    return body(host);
  } catch (...) {
    new (caught) Error(current_error());
  }
  return refuse(*std::launder(reinterpret_cast<Error*>(caught)));
}

// Returns `body(host)`, or raises what it threw.
template <class Body>
auto guarded(std::string_view function, Body body) {
  return guarded_or(
      body, [&](const Error& error) -> std::invoke_result_t<Body, PostgresHost&> { raise(function, error); });
}

// Inside the guard: copies that the server will own.
varlena* to_varlena(Host& host, std::string_view bytes);
NullableDatum to_datum(Host& host, const Result& result);
Sketch* to_state(Owned<> state);

// Outside the guard: completes what to_datum() began, which leaves JSON as UTF-8 text.
Datum return_result(FunctionCallInfo fcinfo, ResultType type, NullableDatum result);

// Outside the guard.
inline std::string_view bytes_of(Datum datum) {
  const auto* value = reinterpret_cast<const varlena*>(datum);
  if (VARATT_IS_1B(value) && !VARATT_IS_1B_E(value)) {
    return {VARDATA_1B(value), VARSIZE_1B(value) - VARHDRSZ_SHORT};
  }
  value = PG_DETOAST_DATUM_PACKED(datum);
  return {VARDATA_ANY(value), VARSIZE_ANY_EXHDR(value)};
}

}  // namespace ballpark::postgres

#pragma once

#include <new>

#include "ballpark/error.hpp"

namespace ballpark {

// The exception that is being handled, whatever its type. For `catch (...)` where a host's C code has called
// ours, as an exception that got past would end the process.
[[gnu::cold, gnu::noinline]] inline Error current_error() noexcept {
  try {
    throw;
  } catch (const Error& error) {
    return error;
  } catch (const std::bad_alloc&) {
    return Error(Fault::out_of_memory, "out of memory");
  } catch (const std::exception& exception) {
    return Error(Fault::internal, "internal error: ", exception.what());
  } catch (...) {
    return Error(Fault::internal, "internal error: an exception of an unknown type");
  }
}

}  // namespace ballpark

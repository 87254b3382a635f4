#pragma once

#include "sql/rollup/info.hpp"
#include "sql/rollup/outputs.hpp"
#include "sql/rollup/parts.hpp"
#include "sql/rollup/refusals.hpp"

// After the C++ headers.
#include "server/containers.hpp"

// Calling the core, which throws, from code that the server may leave by longjmp.

namespace ballpark::postgres {

// A copy of the text that `write` returns. It runs inside the guard, so it must not call the server.
template <class Write>
const char* text_from_core(Write write) {
  return guarded("rollup", [&](Host& host) -> const char* { return VARDATA(to_varlena(host, write())); });
}

// Raises what `check` throws, as an error of the SQL function of that name.
template <class Check>
void raise_if_thrown(const char* function, Check check) {
  guarded(function, [&](Host& /*host*/) {
    check();
    return true;
  });
}

// The same for one of the core's refusals, which always throw.
template <class Refusal, class... Arguments>
[[noreturn]] void refuse(const char* function, Refusal refusal, Arguments... arguments) {
  raise_if_thrown(function, [&] { refusal(arguments...); });
  pg_unreachable();
}

}  // namespace ballpark::postgres

#pragma once

#include <cstdint>

// Tells the client's own SELECT from every other query that reaches the planner.

namespace ballpark::postgres {

enum class ClientUse : uint8_t {
  none,
  // Directly, prepared or under EXPLAIN.
  query,
  // By DECLARE, and not under EXPLAIN.
  cursor
};

void install_client_statement_tracking();

// To be asked once for each call of the planner, with the text that it was given.
ClientUse client_use_of(const char* query_string);

}  // namespace ballpark::postgres

#pragma once

#include "server/containers.hpp"

// Running SQL text from inside the extension. It is for schema changes: rows are read through select.hpp.

namespace ballpark::postgres {

void run_sql(const char* statement);
bool gives_a_row(const char* query);
// Calls `take` with the text of each row's columns. NULL is a null pointer.
void for_each_row_of(const char* query, Callback<void(std::span<const char*>)> take);

}  // namespace ballpark::postgres

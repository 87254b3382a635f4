#pragma once

#include "server/containers.hpp"

// Running statements from inside the extension. It is for DDL and maintenance: rows are read through
// select.hpp.

namespace ballpark::postgres {

void run_sql(const char* statement);
bool gives_a_row(const char* query);
// Calls `take` with the text of each row's columns. NULL is a null pointer.
void for_each_row_of(const char* query, Callback<void(std::span<const char*>)> take);

// Both skip a table that is locked. VACUUM commits as it goes, so only a background worker can call it.
void vacuum_table(Oid relid);
void analyze_columns(Oid relid, List* names);

}  // namespace ballpark::postgres

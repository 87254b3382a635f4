#pragma once

#include "server/containers.hpp"

// A statement's rows are in its table before its AFTER triggers have seen them. So a function that it calls
// meanwhile cannot rely on anything that those triggers maintain.

namespace ballpark::postgres {

// Installs the executor and utility hooks that count the writing statements in progress.
void install_write_tracking();

// One of the tables that a statement of this session has written to, before its triggers have seen the rows.
// InvalidOid if there is none.
Oid table_being_written(List* tables);
// Raises an error if there is one: the caller would see its rows now, and a trigger would see them again.
void require_no_write_in_progress(const char* function, List* tables);

}  // namespace ballpark::postgres

#pragma once

#include "server/containers.hpp"

// A statement's rows are in the source before its triggers have queued them. A function that it calls
// meanwhile cannot trust the stored groups, and must not store what it counts.

namespace ballpark::postgres {

// Has the server tell when a statement that writes begins and ends.
void install_write_tracking();

// One of the tables that a statement of this session has written to, before our triggers have seen its rows.
// InvalidOid if there is none.
Oid table_being_written(List* tables);
// Its rows would be counted now, and again when its trigger fires.
void require_no_write_under_way(const char* function, List* tables);

}  // namespace ballpark::postgres

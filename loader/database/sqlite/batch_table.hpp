#pragma once

#include "database/token_writer.hpp"

struct sqlite3;

namespace ballpark {

// Registers the virtual table ballpark_batch(position, token), which shows the batch that `current` points
// to. One INSERT ... SELECT from it spares SQLite a bind, step and reset for every row. Returns a SQLite
// result code.
int register_batch_table(sqlite3* connection, const TokenBatch** current);

}  // namespace ballpark

#pragma once

#include "database/token_writer.hpp"
#include "database/value.hpp"

struct sqlite3;

// Virtual tables that show the caller's memory. One statement that reads them spares SQLite a bind, a step
// and a reset for every row, and keeps its cursors open.
namespace ballpark {

struct ShownBatch {
  const TokenBatch* tokens = nullptr;  // as ballpark_batch(position, token)
  std::span<const RowView> rows;       // as ballpark_rows(c0, c1, ...)
};

// "c0, c1, c2"
std::string shown_columns(size_t count);

// `shown` must outlive the connection. Returns a SQLite result code.
int register_batch_tables(sqlite3* connection, ShownBatch& shown);

}  // namespace ballpark

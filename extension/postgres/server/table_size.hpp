#pragma once

#include "server/catalog.hpp"

// Estimates of a table's size. Unless it says otherwise, each needs the table to be locked.

namespace ballpark::postgres {

// What the last VACUUM or ANALYZE found, or 0. It needs no lock, and the table may be gone.
double recorded_rows_of(Oid relid);
// From the live rows of a few pages. For a queue, whose statistics are seldom from its present state.
double sampled_rows_of(Oid relid);
double toast_pages_of(Oid relid);
double pages_with_toast_of(Oid relid);
// The same with its partitions, which it locks.
double pages_of_whole_table(Oid relid);

}  // namespace ballpark::postgres

#pragma once

#include "rollup.hpp"

// The view that users read. It lists the groups in plain SQL, so that a reader's filter reaches the index of
// the stored groups and the queue. For all that needs the source it calls the extension: see reading.hpp.

namespace ballpark::sqlite {

// Replaces the one that is there, and keeps the user's INSTEAD OF triggers on it.
void write_view(sqlite3* db, const Rollup& rollup);
// Release 1.2's view still works, but it always merges the queue, and shows a filter the groups that have
// gone.
bool has_view_of_1_2(sqlite3* db, const About& about);
// Leaves a view of that name that is the user's own.
void drop_view(sqlite3* db, const About& about);

}  // namespace ballpark::sqlite

#pragma once

#include "rollup/schema/rollup.hpp"

// The view that users read. It lists the groups in plain SQL, so that a reader's filter reaches the index of
// the stored groups and the queue. For all that needs the source it calls the extension.
//
// SQLite refuses every ALTER TABLE ... RENAME while one view reads another that calls an unknown function. So
// that a migration needs no extension even when users have views on a roll-up, its view calls only built-in
// names. json_object() takes any number of arguments, and an odd number is always an error; the extension
// defines it for seven, of which the first says what to do. No call that worked before changes its meaning.

namespace ballpark::sqlite {

inline constexpr int arguments_of_json_object = 7;

// A collation is looked up only when a statement is compiled, and not at a rename. The view uses this one, so
// that a read with no extension fails at once, with the name as its message.
inline constexpr std::string_view collation_of_extension = "load the ballpark extension to read a roll-up";

// Replaces the one that is there, and keeps the user's INSTEAD OF triggers on it.
void write_view(sqlite3* db, const Rollup& rollup);
// Release 1.2's view still works, but it always merges the queue, and shows a filter the groups that have
// gone.
bool has_view_of_1_2(sqlite3* db, const About& about);
// Leaves a view of that name that is the user's own.
void drop_view(sqlite3* db, const About& about);

}  // namespace ballpark::sqlite

#pragma once

#include "rollup/schema/rollup.hpp"

// Making and removing a roll-up's parts.
//
// Beside its keys and partial aggregates, a row of `stored` has ballpark_kept, and ballpark_lacks: NULL, or a
// digit for each output that is 1 if rollup_replace added the output after the group was kept.

namespace ballpark::sqlite {

// The tables are empty, and `state` has no row yet.
void create_parts(sqlite3* db, Transaction& transaction, const Rollup& rollup);
// Creates the queue's partial index if it is missing, as it is in a roll-up of release 1.2.
void create_removals_index(sqlite3* db, Transaction& transaction, const About& about);
// Creates `about`, the view and the triggers again, and leaves the tables.
void write_views_and_triggers(sqlite3* db, const Rollup& rollup);
// Works for either layout, and for a roll-up that was partly dropped by hand.
void drop_parts(sqlite3* db, Transaction& transaction, const About& about);

// Drops the parts and makes those of `next`. `kept_groups` is a SELECT from the old parts, as
// {insert_into_stored} takes it, and `queued_rows` one of rows for the new queue. Either may be empty.
void replace_parts(sqlite3* db, Transaction& transaction, const Rollup& next, const std::string& kept_groups,
                   const std::string& queued_rows = {});

// The view calls the extension as json_object() with this many arguments: see view.cpp.
inline constexpr int arguments_of_json_object = 7;
// A collation is looked up only when a statement is compiled, and not at a rename. The view uses this one, so
// that a read with no extension fails at once, with the name as its message.
inline constexpr std::string_view collation_of_extension = "load the ballpark extension to read a roll-up";

// Replaces any existing view, and keeps the user's INSTEAD OF triggers on it.
void write_view(sqlite3* db, const Rollup& rollup);
// Release 1.2's view still works, but it always merges the queue, and lets a reader's WHERE see groups with
// no rows left.
bool has_view_of_1_2(sqlite3* db, const About& about);
// Does nothing if the view of that name is the user's own.
void drop_view(sqlite3* db, const About& about);

// Replaces any that exist. With no source it makes only the seal: see triggers.cpp.
void write_triggers(sqlite3* db, const Rollup& rollup, bool writers_give_rowids);
void drop_triggers(sqlite3* db, const About& about);

// Why the triggers may have missed a write, or nothing. The source must be countable.
std::optional<std::string> problem_with_triggers(sqlite3* db, const Rollup& rollup, bool writers_give_rowids);

// Whether it has a primary key or a unique index.
bool has_unique_key(sqlite3* db, const Table& table);

// Conditions for BEFORE triggers that hold for each conflicting row, and perhaps for others.
std::string conflicts_with_new_row(sqlite3* db, const Table& table);
std::string conflicts_with_updated_row(sqlite3* db, const Table& table);

}  // namespace ballpark::sqlite

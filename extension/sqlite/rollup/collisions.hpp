#pragma once

#include "table.hpp"

// REPLACE deletes the rows in its way and fires no trigger for them, so BEFORE triggers look for those rows.
//
// They must name the table to do so, and a rename under legacy_alter_table leaves that name behind. A table
// with no key is spared the search until a writer is seen to give rowids of its own.

namespace ballpark::sqlite {

// Whether it has a primary key or a unique index.
bool has_unique_key(sqlite3* db, const Table& table);

// Conditions that hold for each row in the way, and perhaps for others.
std::string collides_with_new_row(sqlite3* db, const Table& table);
std::string collides_with_updated_row(sqlite3* db, const Table& table);

}  // namespace ballpark::sqlite

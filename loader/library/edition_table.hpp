#pragma once

#include <vector>

#include "database/database.hpp"
#include "editions/edition_index.hpp"

// The table ballpark_editions. An edition's key is its book's content_hash.
namespace ballpark {

// Of a book that has no row there, it gives what the book's own sketch tells, unless it is a record.
EditionIndex read_editions(Database& database);

// Also forgets those whose book is gone.
void write_editions(Database& database, const std::vector<const Edition*>& editions);

}  // namespace ballpark

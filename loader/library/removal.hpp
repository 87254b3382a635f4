#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "database/database.hpp"

// These work inside the caller's transaction. Each scans a table of tokens once, however many books go.
namespace ballpark {

// A condition on book_id. There must be some ids.
std::string among_books(const std::vector<int64_t>& ids);

void remove_sketches(Database& database, const std::vector<int64_t>& ids, const UnitTable& unit);

// Removes the books' tokens and sketches in this unit.
void remove_unit(Database& database, const std::vector<int64_t>& ids, const UnitTable& unit);

// Removes the books' rows in these units, and then the books that have none left.
void remove_books(Database& database, const std::vector<int64_t>& ids,
                  std::span<const UnitTable> units = unit_tables());

// Removes what is left of books that were deleted from `books` alone, and returns how many they were.
size_t remove_leftovers(Database& database);

}  // namespace ballpark

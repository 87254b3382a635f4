#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "database/database.hpp"
#include "database/unit_table.hpp"

namespace ballpark {

// What the header did not give is empty.
struct LoadedBook {
  int64_t id = 0;
  std::string path;
  std::string title;
  std::string language;
  int64_t token_count = 0;

  // The file's name without its folders and extensions.
  std::string name() const;
};

// The books loaded in this unit, by id. When there is none, throws with the command that loads some.
std::vector<LoadedBook> loaded_books(Database& database, Unit unit);

// Every book by id, with no token count.
std::vector<LoadedBook> all_books(Database& database);

// The book that --book NAME means: by its path, the end of its path, name(), title or id, in that order.
// Throws when there is none, or more than one. Warns when the name is also the id of another book.
LoadedBook find_book(const std::vector<LoadedBook>& books, const std::string& name);

}  // namespace ballpark

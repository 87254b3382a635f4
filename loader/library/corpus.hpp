#pragma once

#include <cstdint>
#include <functional>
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
// The same in constant memory. The visitor must not use the database.
void for_each_book(Database& database, const std::function<void(const LoadedBook&)>& visit);

// The files whose records are books.
std::vector<std::string> record_files(Database& database);
// The names of the columns that were kept when this one was loaded.
std::vector<std::string> kept_columns(Database& database, const std::string& record_file);

// The book that --book NAME means: by its path, the end of its path, name(), title or id, in that order.
// Throws when there is none, or more than one. Warns when the name is also the id of another book.
LoadedBook find_book(const std::vector<LoadedBook>& books, const std::string& name);

// The books that fit the first of those rules that any fits, and the complaint if they are several.
std::vector<LoadedBook> books_called(const std::vector<LoadedBook>& books, const std::string& name);
std::string several_books(const std::string& name, const std::vector<LoadedBook>& books);

// A name that fits a book by any rule shares one of these keys with it, so many names can be looked up at
// once.
std::vector<std::string> search_keys(const std::string& name);
std::vector<std::string> search_keys(const LoadedBook& book);

}  // namespace ballpark

#include "library/corpus.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <functional>

#include "database/engines.hpp"
#include "input/ascii.hpp"
#include "input/file_name.hpp"
#include "library/schema.hpp"
#include "output/console.hpp"
#include "text/icu.hpp"

namespace ballpark {
namespace {

std::string listing(const std::vector<LoadedBook>& books) {
  constexpr size_t most = 10;
  std::string text;
  for (size_t index = 0; index < std::min(books.size(), most); ++index) {
    text += fmt::format("\n  {}  {}", books[index].id, books[index].path);
  }
  if (books.size() > most) {
    text += fmt::format("\n  and {} more, which 'ballpark list' shows", books.size() - most);
  }
  return text;
}

// macOS stores an accent in a file's name as a character of its own.
std::string comparable(const std::string& name) { return ascii::lowered(to_nfc(name)); }

std::string absolute(const std::string& name) {
  std::error_code no_working_folder;
  return std::filesystem::weakly_canonical(name, no_working_folder);
}

}  // namespace

std::string LoadedBook::name() const {
  return std::filesystem::path(without_compression_suffix(path)).stem();
}

std::vector<LoadedBook> loaded_books(Database& database, Unit unit) {
  const std::string& unit_name = name_of(unit);
  std::vector<LoadedBook> books;
  if (has_schema(database)) {
    const std::string sql =
        "SELECT book_id, path, coalesce(title, ''), coalesce(language, ''), token_count"
        " FROM books JOIN book_sketches USING (book_id) WHERE unit = $1 ORDER BY book_id";
    for (const Row& row : database.query(sql, {unit_name})) {
      books.push_back({row[0].integer(), row[1].text(), row[2].text(), row[3].text(), row[4].integer()});
    }
  }
  if (books.empty()) {
    throw DatabaseError(fmt::format("the database holds no {}; load some with 'ballpark load PATH{}'",
                                    unit_name, unit == Unit::words ? "" : " --unit " + unit_name));
  }
  return books;
}

void for_each_book(Database& database, const std::function<void(const LoadedBook&)>& visit) {
  database.for_each_row("SELECT book_id, path, coalesce(title, '') FROM books ORDER BY book_id", {},
                        [&](const Row& row) {
                          visit({row[0].integer(), row[1].text(), row[2].text(), "", 0});
                        });
}

std::vector<LoadedBook> all_books(Database& database) {
  std::vector<LoadedBook> books;
  for_each_book(database, [&](const LoadedBook& book) { books.push_back(book); });
  return books;
}

std::vector<std::string> record_files(Database& database) {
  if (database.columns_of("ballpark_origins").empty()) return {};
  return first_column_texts(
      database.query("SELECT DISTINCT record_file FROM ballpark_origins WHERE record_file IS NOT NULL"));
}

std::vector<std::string> kept_columns(Database& database, const std::string& record_file) {
  if (!has_fields(database) || database.query("SELECT 1 FROM ballpark_field_origins LIMIT 1").empty())
    return {};
  return first_column_texts(
      database.query("SELECT DISTINCT name FROM ballpark_field_origins JOIN ballpark_origins USING (book_id) "
                     "WHERE record_file = $1",
                     {record_file}));
}

std::vector<std::string> search_keys(const std::string& name) {
  return {comparable(name), comparable(absolute(name))};
}

std::vector<std::string> search_keys(const LoadedBook& book) {
  const std::string path = comparable(book.path);
  std::vector<std::string> keys{path, comparable(book.name()), comparable(book.title),
                                std::to_string(book.id)};
  for (size_t slash = path.find('/'); slash != std::string::npos; slash = path.find('/', slash + 1)) {
    keys.push_back(path.substr(slash + 1));
  }
  return keys;
}

std::vector<LoadedBook> books_called(const std::vector<LoadedBook>& books, const std::string& name) {
  const std::string whole_path = absolute(name);
  const std::string path_end = to_nfc('/' + name);
  const std::string lower = comparable(name);
  const std::array<std::function<bool(const LoadedBook&)>, 5> rules{
      [&](const LoadedBook& book) { return book.path == name || book.path == whole_path; },
      [&](const LoadedBook& book) { return to_nfc(book.path).ends_with(path_end); },
      [&](const LoadedBook& book) { return comparable(book.name()) == lower; },
      [&](const LoadedBook& book) { return !name.empty() && comparable(book.title) == lower; },
      [&](const LoadedBook& book) { return book.id != 0 && std::to_string(book.id) == name; }};
  std::vector<LoadedBook> matches;
  for (const auto& rule : rules) {
    if (matches.empty()) std::ranges::copy_if(books, std::back_inserter(matches), rule);
  }
  return matches;
}

std::string several_books(const std::string& name, const std::vector<LoadedBook>& books) {
  return fmt::format("'{}' names several books; give a path or an id:{}", name, listing(books));
}

LoadedBook find_book(const std::vector<LoadedBook>& books, const std::string& name) {
  const std::vector<LoadedBook> matches = books_called(books, name);
  if (matches.empty()) {
    throw DatabaseError(fmt::format("no book is called '{}'; the books are:{}", name, listing(books)));
  }
  if (matches.size() > 1) throw DatabaseError(several_books(name, matches));
  const auto by_id =
      std::ranges::find(books, name, [](const LoadedBook& book) { return std::to_string(book.id); });
  if (by_id != books.end() && by_id->id != matches.front().id) {
    write_message(fmt::format("'{}' is taken to mean {}; for the book with that id, give its path, {}", name,
                              matches.front().path, by_id->path));
  }
  return matches.front();
}

}  // namespace ballpark

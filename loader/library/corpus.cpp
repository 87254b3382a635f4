#include "library/corpus.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <functional>

#include "input/ascii.hpp"
#include "input/file_name.hpp"
#include "library/schema.hpp"
#include "output/console.hpp"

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

std::vector<LoadedBook> all_books(Database& database) {
  std::vector<LoadedBook> books;
  for (const Row& row :
       database.query("SELECT book_id, path, coalesce(title, '') FROM books ORDER BY book_id")) {
    books.push_back({row[0].integer(), row[1].text(), row[2].text(), "", 0});
  }
  return books;
}

LoadedBook find_book(const std::vector<LoadedBook>& books, const std::string& name) {
  std::error_code no_working_folder;
  const std::string absolute = std::filesystem::weakly_canonical(name, no_working_folder);
  const std::string lower = ascii::lowered(name);
  const std::array<std::function<bool(const LoadedBook&)>, 5> rules{
      [&](const LoadedBook& book) { return book.path == name || book.path == absolute; },
      [&](const LoadedBook& book) { return book.path.ends_with('/' + name); },
      [&](const LoadedBook& book) { return ascii::lowered(book.name()) == lower; },
      [&](const LoadedBook& book) { return !name.empty() && ascii::lowered(book.title) == lower; },
      [&](const LoadedBook& book) { return std::to_string(book.id) == name; }};
  for (const auto& rule : rules) {
    std::vector<LoadedBook> matches;
    std::ranges::copy_if(books, std::back_inserter(matches), rule);
    if (matches.size() == 1) {
      const auto by_id = std::ranges::find_if(books, rules.back());
      if (by_id != books.end() && by_id->id != matches.front().id) {
        write_message(fmt::format("'{}' is taken to mean {}; for the book with that id, give its path, {}",
                                  name, matches.front().path, by_id->path));
      }
      return matches.front();
    }
    if (!matches.empty()) {
      throw DatabaseError(
          fmt::format("'{}' names several books; give a path or an id:{}", name, listing(matches)));
    }
  }
  throw DatabaseError(fmt::format("no book is called '{}'; the books are:{}", name, listing(books)));
}

}  // namespace ballpark

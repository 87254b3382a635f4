#include "commands/books.hpp"

#include <fmt/core.h>

#include "input/input_name.hpp"
#include "library/corpus.hpp"
#include "library/removal.hpp"
#include "library/rollup_refresh.hpp"
#include "library/schema.hpp"
#include "output/console.hpp"
#include "output/joined.hpp"

namespace ballpark {
namespace {

void require_schema(Database& database) {
  if (!has_schema(database)) {
    throw DatabaseError("the database holds no books; load some with 'ballpark load PATH'");
  }
}

Cell cell_of(const Value& value) {
  if (value.is_null()) return {};
  return std::holds_alternative<int64_t>(value.content()) ? Cell(value.integer()) : Cell(value.spelling());
}

// From the stored sketches, with no scan of the tokens.
Table books_table(Database& database, const std::string& condition) {
  Table table{
      "books", "", {{"book_id"}, {"title"}, {"author"}, {"language"}, {"words"}, {"letters"}, {"path"}}};
  const std::string count =
      "(SELECT token_count FROM book_sketches AS s WHERE s.book_id = books.book_id AND unit =";
  for (const Row& row :
       database.query(fmt::format("SELECT book_id, title, author, language, {0} 'words'), {0} 'letters'), "
                                  "path FROM books WHERE {1} ORDER BY book_id",
                                  count, condition))) {
    std::vector<Cell>& cells = table.rows.emplace_back();
    for (const Value& value : row) cells.push_back(cell_of(value));
  }
  return table;
}

// The records of the file that the name means, by the rules for a book's name; none if it means no such file.
std::vector<int64_t> records_called(Database& database, const std::string& name) {
  std::vector<LoadedBook> files;
  for (const std::string& path : record_files(database)) {
    if (path.starts_with('/')) files.push_back({0, path, "", "", 0});
  }
  files = books_called(files, name);
  std::vector<std::string> paths;
  paths.reserve(files.size());
  for (const LoadedBook& file : files) paths.push_back(file.path);
  if (paths.size() > 1) {
    throw DatabaseError(
        fmt::format("'{}' names several files of records; give a path: {}", name, joined(paths)));
  }
  std::vector<int64_t> ids;
  if (paths.empty()) return ids;
  database.for_each_row("SELECT book_id FROM ballpark_origins WHERE record_file = $1", {paths.front()},
                        [&](const Row& row) { ids.push_back(row[0].integer()); });
  return ids;
}

}  // namespace

ExitStatus run_list(const ListOptions& options) {
  const std::unique_ptr<Database> database = open_database(options.database);
  require_schema(*database);
  write_output(render(books_table(*database, "true"), options.format));
  return ExitStatus::done;
}

ExitStatus run_remove(const RemoveOptions& options) {
  if (options.books.empty() && !options.missing) throw UsageError("name a BOOK, or give --missing");
  const std::unique_ptr<Database> database = open_database(options.database);
  Transaction transaction(*database, Access::write);
  require_schema(*database);

  const std::vector<LoadedBook> books = all_books(*database);
  std::vector<int64_t> ids;
  for (const LoadedBook& book : books) {
    if (options.missing && is_gone(book.path)) ids.push_back(book.id);
  }
  for (const std::string& name : options.books) {
    std::vector<int64_t> named;
    if (books_called(books, name).empty()) named = records_called(*database, name);
    if (named.empty()) named = {find_book(books, name).id};
    ids.insert(ids.end(), named.begin(), named.end());
  }

  const Table removed =
      books_table(*database, ids.empty() ? "false" : fmt::format("book_id IN ({})", joined(ids)));
  remove_books(*database, ids);
  transaction.commit();
  write_output(render(removed, options.format));
  write_message(fmt::format("removed {} book{}", removed.rows.size(), removed.rows.size() == 1 ? "" : "s"));
  refresh_rollups(*database);
  return ExitStatus::done;
}

}  // namespace ballpark

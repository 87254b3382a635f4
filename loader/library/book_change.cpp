#include "library/book_change.hpp"

#include <fmt/core.h>

#include "library/removal.hpp"
#include "library/schema.hpp"
#include "output/printable.hpp"

namespace ballpark {
namespace {

// With the id that it has, or is given.
using NumberedChange = std::pair<int64_t, BookChange*>;

void remove_old_rows(Database& database, std::span<BookChange* const> changes, StagedTokens* staged) {
  for (const UnitTable& unit : unit_tables()) {
    std::vector<int64_t> now;
    std::vector<int64_t> later;
    for (const BookChange* const change : changes) {
      for (const auto& [table, id] : change->removals) {
        if (table == &unit) (staged != nullptr && change->may_be_staged ? later : now).push_back(id);
      }
    }
    remove_unit(database, now, unit);
    remove_sketches(database, later, unit);
    if (staged != nullptr) staged->remove_later(later, unit);
  }
}

void write_all_tokens(std::unique_ptr<TokenWriter> writer, std::span<const NumberedChange> books) {
  for (const auto& [id, book] : books) book->write_tokens(*writer, id);
  writer->finish();
}

void add_row(std::vector<RowView>& rows, int64_t id, Row& row) {
  if (row.empty()) return;
  row.front() = id;
  rows.emplace_back(row);
}

void write_books(Database& database, std::span<const NumberedChange> books) {
  std::vector<RowView> added;
  std::vector<RowView> replaced;
  std::vector<RowView> retitled;
  std::vector<RowView> new_origins;
  std::vector<RowView> changed_origins;
  std::vector<RowView> sketches;
  for (const auto& [id, book] : books) {
    add_row(book->book_id == 0 ? added : replaced, id, book->book_row);
    add_row(retitled, id, book->titles_row);
    add_row(book->book_id == 0 ? new_origins : changed_origins, id, book->origin_row);
    add_row(sketches, id, book->sketch_row);
  }
  const Columns of_origins{"book_id", "record_file", "title", "author", "language"};
  database.update("books", {"book_id", "title", "author", "language"}, retitled);
  // Setting the path, even to itself, would rewrite its entry in the index.
  Columns but_path = book_columns();
  but_path.pop_back();
  for (RowView& row : replaced) row = row.first(but_path.size());
  database.update("books", but_path, replaced);
  database.insert("books", book_columns(), added);
  database.insert("ballpark_origins", of_origins, new_origins);
  // A book that a release before 1.2 loaded has no row there.
  database.insert("ballpark_origins", of_origins, changed_origins,
                  "ON CONFLICT (book_id) DO UPDATE SET record_file = excluded.record_file,"
                  " title = excluded.title, author = excluded.author, language = excluded.language");
  database.insert("book_sketches", {"book_id", "unit", "token_count", "distinct_sketch", "topk_sketch"},
                  sketches);
}

void write_fields(Database& database, std::span<const NumberedChange> books, const std::string& table,
                  std::optional<Fields> BookChange::*fields) {
  std::vector<int64_t> known_ids;
  std::vector<Row> rows;
  for (const auto& [id, book] : books) {
    const std::optional<Fields>& all = book->*fields;
    if (!all) continue;
    if (book->book_id != 0) known_ids.push_back(id);
    for (const auto& [name, value] : *all) rows.push_back({id, name, value});
  }
  if (!known_ids.empty())
    database.query(fmt::format("DELETE FROM {} WHERE {}", table, among_books(known_ids)));
  database.insert(table, {"book_id", "name", "value"}, views_of(rows));
}

}  // namespace

Value text_or_null(const std::string& text) { return text.empty() ? Value() : Value(as_utf8(text)); }

Row titles_row_of(const Metadata& metadata) {
  return row_of(Value(), text_or_null(metadata.title), text_or_null(metadata.author),
                text_or_null(metadata.language));
}

Row origin_row_of(const std::string& record_file, const Metadata& read) {
  return row_of(Value(), record_file.empty() ? Value() : Value(record_file), text_or_null(read.title),
                text_or_null(read.author), text_or_null(read.language));
}

bool BookChange::empty() const {
  return statements.empty() && removals.empty() && !write_tokens && origin_row.empty() && !last_read_fields;
}

bool apply_changes(Database& database, const UnitTable& unit, std::span<BookChange* const> changes,
                   StagedTokens* staged) {
  if (changes.empty()) return false;
  for (const BookChange* const change : changes) {
    for (const auto& [sql, parameters] : change->statements) database.query(sql, parameters);
  }
  remove_old_rows(database, changes, staged);

  // Ids are never used twice: rows that a user's DELETE left behind must not join a new book.
  const int64_t last_id_before = std::stoll(read_setting(database, "last_book_id").text());
  int64_t last_id = last_id_before;
  std::vector<NumberedChange> books;
  std::vector<NumberedChange> direct;
  std::vector<NumberedChange> to_stage;
  for (BookChange* const change : changes) {
    if (change->book_id == 0 && !change->write_tokens) continue;
    books.emplace_back(change->book_id != 0 ? change->book_id : ++last_id, change);
    if (change->write_tokens)
      (staged != nullptr && change->may_be_staged ? to_stage : direct).push_back(books.back());
  }
  if (!direct.empty()) write_all_tokens(database.token_writer(unit), direct);
  if (staged != nullptr) write_all_tokens(staged->writer(), to_stage);
  write_books(database, books);
  write_fields(database, books, "book_fields", &BookChange::shown_fields);
  write_fields(database, books, "ballpark_field_origins", &BookChange::last_read_fields);
  if (last_id != last_id_before) write_setting(database, "last_book_id", std::to_string(last_id));
  return !direct.empty() || !to_stage.empty();
}

}  // namespace ballpark

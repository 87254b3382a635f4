#include "library/book_change.hpp"

#include "library/removal.hpp"
#include "library/schema.hpp"
#include "output/printable.hpp"

namespace ballpark {
namespace {

void remove_old_rows(Database& database, std::span<const BookChange* const> changes) {
  for (const UnitTable& unit : unit_tables()) {
    std::vector<int64_t> ids;
    for (const BookChange* const change : changes) {
      for (const auto& [table, id] : change->removals) {
        if (table == &unit) ids.push_back(id);
      }
    }
    remove_unit(database, ids, unit);
  }
}

Row joined(Row first, const Row& rest) {
  first.insert(first.end(), rest.begin(), rest.end());
  return first;
}

}  // namespace

Value text_or_null(const std::string& text) { return text.empty() ? Value() : Value(as_utf8(text)); }

bool apply_changes(Database& database, const UnitTable& unit, std::span<const BookChange* const> changes) {
  std::vector<const BookChange*> books;
  for (const BookChange* const change : changes) {
    for (const auto& [sql, parameters] : change->statements) database.query(sql, parameters);
    if (change->write_tokens) books.push_back(change);
  }
  remove_old_rows(database, changes);
  if (books.empty()) return false;

  // Ids are never used twice: rows that a user's DELETE left behind must not join a new book.
  int64_t last_id = std::stoll(read_setting(database, "last_book_id").text());
  std::vector<Row> added;
  std::vector<Row> replaced;
  std::vector<Row> origins;
  std::vector<Row> sketches;
  {
    const std::unique_ptr<TokenWriter> writer = database.token_writer(unit);
    for (const BookChange* const book : books) {
      const int64_t id = book->book_id != 0 ? book->book_id : ++last_id;
      book->write_tokens(*writer, id);
      (book->replaces_row ? replaced : added).push_back(joined({id}, book->book_row));
      origins.push_back(joined({id}, book->origin_row));
      sketches.push_back(joined({id, unit.unit}, book->sketch_row));
    }
    writer->finish();
  }

  const std::string into_books =
      "books (book_id, path, title, author, language, encoding, content_hash, bytes, given_encoding,"
      " keeps_boilerplate)";
  // Adding a unit leaves the row alone: the user may have corrected its title.
  database.insert(into_books, added, "ON CONFLICT (book_id) DO NOTHING");
  database.insert(
      into_books, replaced,
      "ON CONFLICT (book_id) DO UPDATE SET title = excluded.title, author = excluded.author,"
      " language = excluded.language, encoding = excluded.encoding,"
      " content_hash = excluded.content_hash, bytes = excluded.bytes,"
      " given_encoding = excluded.given_encoding, keeps_boilerplate = excluded.keeps_boilerplate");
  database.insert(
      "ballpark_origins (book_id, record_file, title, author, language)", origins,
      "ON CONFLICT (book_id) DO UPDATE SET record_file = excluded.record_file, title = excluded.title,"
      " author = excluded.author, language = excluded.language");
  database.insert("book_sketches (book_id, unit, token_count, distinct_sketch, topk_sketch)", sketches, "");
  write_setting(database, "last_book_id", std::to_string(last_id));
  return true;
}

}  // namespace ballpark

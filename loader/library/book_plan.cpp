#include "library/book_plan.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "input/input_name.hpp"

namespace ballpark {
namespace {

std::string text_of(const Value& value) { return value.is_null() ? "" : value.spelling(); }

class Planner {
 public:
  Planner(Database& database, const UnitTable& unit, const DuplicatePaths& duplicates)
      : database_(database), unit_(unit), duplicates_(duplicates) {}

  BookPlan plan_for(StoredBook book, const Metadata& columns) && {
    plan_.keys = {book.path, book.content_hash};
    const std::vector<StoredBook> found =
        find("path = $1 OR content_hash = $2", {book.path, book.content_hash});
    const auto same_path = std::ranges::find(found, book.path, &StoredBook::path);
    const auto same_content = std::ranges::find(found, book.content_hash, &StoredBook::content_hash);
    if (same_path != found.end() && same_path != same_content) {
      plan_.outcome = LoadOutcome::replaced;
      if (!move_to_duplicate(*same_path)) {
        clear(*same_path);
        if (same_content != found.end()) {
          plan_.change.statements.push_back({"DELETE FROM books WHERE book_id = $1", {same_path->id}});
          plan_.change.statements.push_back(
              {"DELETE FROM ballpark_origins WHERE book_id = $1", {same_path->id}});
          plan_.warnings.emplace_back("has changed, and its former content is removed");
        }
        inherit(book, *same_path);
      }
    }
    if (same_content == found.end() || needs_reading_again(book, *same_content)) plan_.to_read = book;
    if (same_content != found.end() && same_content->path == book.path &&
        book.record_file == same_content->record_file) {
      follow_columns(*same_content, columns);
    }
    return std::move(plan_);
  }

 private:
  static void inherit(StoredBook& book, const StoredBook& known) {
    book.id = known.id;
    book.shown = known.shown;
    book.last_read = known.last_read;
  }

  // A record's title may change while its text does not. An empty column may have let a header speak.
  void follow_columns(const StoredBook& known, const Metadata& columns) {
    Metadata read = known.last_read;
    bool has_changed = false;
    for (const auto field : metadata_fields) {
      if ((columns.*field).empty() || columns.*field == read.*field) continue;
      read.*field = columns.*field;
      has_changed = true;
    }
    if (!has_changed) return;
    for (const auto& [table, metadata] :
         {std::pair("books", known.shown_after(read)), {"ballpark_origins", read}}) {
      plan_.change.statements.push_back(
          {fmt::format("UPDATE {} SET title = $1, author = $2, language = $3 WHERE book_id = $4", table),
           {text_or_null(metadata.title), text_or_null(metadata.author), text_or_null(metadata.language),
            known.id}});
    }
  }

  // If so, `book` becomes the known one.
  bool needs_reading_again(StoredBook& book, StoredBook known) {
    if (known.path != book.path && book.path.starts_with('/') && is_gone(known.path)) {
      set_path(known, book.path, book.record_file);
      plan_.warnings.emplace_back("the book has followed its file", ", from " + known.path);
      known.path = book.path;
      known.record_file = book.record_file;
    }
    const bool has_rows = std::ranges::count(known.units, &unit_) > 0;
    if (has_rows && known.path != book.path) {
      plan_.outcome = LoadOutcome::duplicate;
      plan_.warnings.push_back(duplicate_warning(known.path));
      return false;
    }
    inherit(book, known);
    book.path = known.path;
    book.record_file = known.record_file;
    // An --encoding that once corrected a guess still holds when the whole folder is loaded without it.
    ReadOptions& now = book.read_options;
    if (now.encoding.empty()) now.encoding = known.read_options.encoding;
    if (now.encoding != known.read_options.encoding ||
        now.keep_boilerplate != known.read_options.keep_boilerplate) {
      plan_.outcome = LoadOutcome::replaced;
      clear(known);
      return true;
    }
    if (has_rows && plan_.outcome == LoadOutcome::loaded) plan_.outcome = LoadOutcome::unchanged;
    return !has_rows;
  }

  std::vector<StoredBook> find(std::string_view condition, const Row& parameters) {
    std::vector<StoredBook> books;
    for (const Row& row : database_.query(
             fmt::format(
                 "SELECT path, content_hash, coalesce(given_encoding, ''), keeps_boilerplate, book_id,"
                 " title, author, language FROM books WHERE {}",
                 condition),
             parameters)) {
      StoredBook book{
          row[0].text(), row[1].text(), {row[2].text(), row[3].integer() != 0}, "", row[4].integer()};
      book.shown = {text_of(row[5]), text_of(row[6]), text_of(row[7])};
      for (const Row& origin : database_.query(
               "SELECT record_file, title, author, language FROM ballpark_origins WHERE book_id = $1",
               {book.id})) {
        book.record_file = text_of(origin[0]);
        book.last_read = {text_of(origin[1]), text_of(origin[2]), text_of(origin[3])};
      }
      const std::vector<Row> loaded =
          database_.query("SELECT unit FROM book_sketches WHERE book_id = $1", {book.id});
      for (const UnitTable& unit : unit_tables()) {
        if (std::ranges::count(loaded, Row{unit.unit}) > 0) book.units.push_back(&unit);
      }
      plan_.keys.insert(plan_.keys.end(), {book.path, book.content_hash});
      books.push_back(std::move(book));
    }
    return books;
  }

  // The book's file now holds something else. If this run has passed over another file as its duplicate, as
  // happens when two files swap names, that content must not be lost.
  bool move_to_duplicate(const StoredBook& book) {
    const auto duplicate = duplicates_.find(book.content_hash);
    if (duplicate == duplicates_.end()) return false;
    const std::string& path = duplicate->second;
    plan_.keys.push_back(path);
    if (!find("path = $1", {path}).empty()) return false;
    set_path(book, path, "");
    plan_.warnings.emplace_back("its former content is kept", ", as " + path);
    return true;
  }

  void set_path(const StoredBook& book, const std::string& path, const std::string& record_file) {
    plan_.change.statements.push_back({"UPDATE books SET path = $1 WHERE book_id = $2", {path, book.id}});
    if (record_file == book.record_file) return;
    plan_.change.statements.push_back(
        {"INSERT INTO ballpark_origins (book_id, record_file) VALUES ($1, $2)"
         " ON CONFLICT (book_id) DO UPDATE SET record_file = excluded.record_file",
         {book.id, text_or_null(record_file)}});
  }

  void clear(const StoredBook& book) {
    for (const UnitTable* const unit : book.units) {
      plan_.change.removals.emplace_back(unit, book.id);
      if (unit == &unit_) continue;
      plan_.warnings.emplace_back(
          fmt::format("its {0} were out of date and are removed; load it again with --unit {0}", unit->unit));
    }
  }

  Database& database_;
  const UnitTable& unit_;
  const DuplicatePaths& duplicates_;
  BookPlan plan_;
};

}  // namespace

Metadata StoredBook::shown_after(const Metadata& read) const {
  Metadata next = shown;
  for (const auto field : metadata_fields) {
    if (shown.*field == last_read.*field) next.*field = read.*field;
  }
  return next;
}

BookPlan plan_book(Database& database, const UnitTable& unit, const StoredBook& file, const Metadata& columns,
                   const DuplicatePaths& duplicates) {
  return Planner(database, unit, duplicates).plan_for(file, columns);
}

}  // namespace ballpark

#include "library/book_plan.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "input/input_name.hpp"

namespace ballpark {
namespace {

class Planner {
 public:
  Planner(Database& database, const UnitTable& unit, const DuplicatePaths& duplicates)
      : database_(database), unit_(unit), duplicates_(duplicates) {}

  BookPlan plan_for(StoredBook book) && {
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
          plan_.warnings.emplace_back("has changed, and its former content is removed");
        }
        book.id = same_path->id;
      }
    }
    if (same_content == found.end() || needs_reading_again(book, *same_content)) plan_.to_read = book;
    return std::move(plan_);
  }

 private:
  // If so, `book` becomes the known one.
  bool needs_reading_again(StoredBook& book, StoredBook known) {
    if (known.path != book.path && book.path.starts_with('/') && is_gone(known.path)) {
      set_path(known, book.path);
      plan_.warnings.emplace_back("the book has followed its file", ", from " + known.path);
      known.path = book.path;
    }
    const bool has_rows = std::ranges::count(known.units, &unit_) > 0;
    if (has_rows && known.path != book.path) {
      plan_.outcome = LoadOutcome::duplicate;
      plan_.warnings.emplace_back("not loaded again", ": it has the same content as " + known.path);
      return false;
    }
    book.id = known.id;
    book.path = known.path;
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
             fmt::format("SELECT path, content_hash, coalesce(given_encoding, ''), keeps_boilerplate, book_id"
                         " FROM books WHERE {}",
                         condition),
             parameters)) {
      StoredBook book{row[0].text(), row[1].text(), {row[2].text(), row[3].integer() != 0}, row[4].integer()};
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
    set_path(book, path);
    plan_.warnings.emplace_back("its former content is kept", ", as " + path);
    return true;
  }

  void set_path(const StoredBook& book, const std::string& path) {
    plan_.change.statements.push_back({"UPDATE books SET path = $1 WHERE book_id = $2", {path, book.id}});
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

BookPlan plan_book(Database& database, const UnitTable& unit, const StoredBook& file,
                   const DuplicatePaths& duplicates) {
  return Planner(database, unit, duplicates).plan_for(file);
}

}  // namespace ballpark

#include "library/book_plan.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "input/input_name.hpp"
#include "output/printable.hpp"
#include "text/header.hpp"
#include "text/stripper.hpp"

namespace ballpark {
namespace {

std::string value_in(const Fields& fields, const std::string& name) {
  const auto found = fields.find(name);
  return found == fields.end() ? "" : found->second;
}

void set_value(Fields& fields, const std::string& name, const std::string& value) {
  if (value.empty()) {
    fields.erase(name);
  } else {
    fields[name] = value;
  }
}

class Planner {
 public:
  Planner(const PlanContext& context, const RecordOrigin* record)
      : context_(context),
        record_(record),
        is_known_by_path_(record != nullptr && context.keeps_duplicates) {}

  BookPlan plan_for(StoredBook book) && {
    const std::string path = book.path;
    rest_on(book);
    const StoredBook* const same_path = context_.books.at(path);
    const bool is_edited = same_path != nullptr && same_path->content_hash != book.content_hash;
    const StoredBook* const same_content = same_path != nullptr && !is_edited ? same_path : twin_of(book);
    if (same_content != nullptr && same_content != same_path) rest_on(*same_content);
    if (is_edited) {
      if (!is_known_by_path_) plan_.keys.push_back(same_path->content_hash);
      plan_.outcome = LoadOutcome::replaced;
      if (!move_to_duplicate(*same_path)) {
        clear(*same_path);
        if (same_content != nullptr) drop(*same_path);
        inherit(book, *same_path);
      }
    }
    const bool must_read = same_content == nullptr || needs_reading_again(book, *same_content);
    plan_.change.book_id = book.id;
    if (record_ != nullptr && book.path == path) {
      plan_.change.may_be_staged = !plan_.change.removals.empty() && plan_.change.statements.empty();
      if (plan_.outcome != LoadOutcome::duplicate) follow_fields(book);
      if (same_content != nullptr && !is_edited && plan_.outcome != LoadOutcome::duplicate &&
          !book.record_file.empty()) {
        follow_titles(book);
      }
    }
    if (must_read) plan_.to_read = std::move(book);
    return std::move(plan_);
  }

 private:
  void rest_on(const StoredBook& book) {
    plan_.keys.push_back(book.path);
    if (!is_known_by_path_) plan_.keys.push_back(book.content_hash);
  }

  // The book that has this content under another path, unless both are to stay. The records of a file that
  // has moved are in their places by now.
  const StoredBook* twin_of(const StoredBook& book) {
    if (is_known_by_path_) return nullptr;
    const std::span<const StoredBook> twins = context_.books.with_content(book.content_hash);
    if (twins.size() == 1 && !context_.keeps_duplicates) return twins.data();
    const auto moved =
        std::ranges::find_if(twins, [&](const StoredBook& twin) { return has_moved(twin, book); });
    if (moved != twins.end()) return &*moved;
    return twins.empty() || context_.keeps_duplicates ? nullptr : twins.data();
  }

  static bool has_moved(const StoredBook& known, const StoredBook& book) {
    return known.path != book.path && book.path.starts_with('/') && is_gone(known.path);
  }

  static void inherit(StoredBook& book, const StoredBook& known) {
    book.id = known.id;
    book.shown = known.shown;
    book.last_read = known.last_read;
    book.shown_fields = known.shown_fields;
    book.last_read_fields = known.last_read_fields;
    book.has_same_origin = known.record_file == book.record_file;
  }

  void drop(const StoredBook& book) {
    if (context_.has_fields) delete_rows(book, {"book_fields", "ballpark_field_origins"});
    delete_rows(book, {"ballpark_origins", "books"});
    plan_.warnings.emplace_back("has changed, and its former content is removed");
  }

  void delete_rows(const StoredBook& book, std::initializer_list<const char*> tables) {
    for (const char* const table : tables) {
      plan_.change.statements.push_back({fmt::format("DELETE FROM {} WHERE book_id = $1", table), {book.id}});
    }
  }

  // A record's title may change while its text does not. An empty column lets a header in the text speak.
  void follow_titles(const StoredBook& book) {
    if (record_->metadata.has_same_titles(book.last_read)) return;
    MemorySource text(record_->text);
    const Metadata read = combined(record_->metadata, Stripper(text, true).metadata());
    if (read.has_same_titles(book.last_read)) return;
    plan_.change.titles_row = titles_row_of(book.shown_after(read));
    plan_.change.origin_row = origin_row_of(book.record_file, read);
  }

  // As with titles, whatever the user has changed stays.
  void follow_fields(const StoredBook& book) {
    if (record_->fields.empty()) return;
    Fields shown = book.shown_fields;
    Fields read = book.last_read_fields;
    for (const auto& [name, cell] : record_->fields) {
      const std::string value = as_utf8(cell);
      if (value_in(shown, name) == value_in(read, name)) set_value(shown, name, value);
      set_value(read, name, value);
    }
    if (shown != book.shown_fields) plan_.change.shown_fields = std::move(shown);
    if (read != book.last_read_fields) plan_.change.last_read_fields = std::move(read);
  }

  // If so, `book` becomes the known one.
  bool needs_reading_again(StoredBook& book, const StoredBook& known) {
    const bool has_rows = std::ranges::count(known.units, &context_.unit) > 0;
    if (has_moved(known, book)) {
      set_path(known, book.path, book.record_file);
      plan_.warnings.emplace_back("the book has followed its file", ", from " + known.path);
    } else if (has_rows && known.path != book.path) {
      plan_.outcome = LoadOutcome::duplicate;
      plan_.warnings.push_back(duplicate_warning(known.path));
      return false;
    } else {
      book.path = known.path;
      book.record_file = known.record_file;
    }
    inherit(book, known);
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

  // The book's file now holds something else. If this run has passed over another file as its duplicate, as
  // happens when two files swap names, that content must not be lost.
  bool move_to_duplicate(const StoredBook& book) {
    const auto duplicate = context_.duplicates.find(book.content_hash);
    if (duplicate == context_.duplicates.end()) return false;
    const std::string& path = duplicate->second;
    plan_.keys.push_back(path);
    if (context_.books.at(path) != nullptr) return false;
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
      if (unit == &context_.unit) continue;
      plan_.warnings.emplace_back(
          fmt::format("its {0} were out of date and are removed; load it again with --unit {0}", unit->unit));
    }
  }

  const PlanContext& context_;
  const RecordOrigin* record_;
  bool is_known_by_path_;  // alone, whatever other books have its content
  BookPlan plan_;
};

}  // namespace

BookPlan plan_book(const PlanContext& context, StoredBook file, const RecordOrigin* record) {
  return Planner(context, record).plan_for(std::move(file));
}

}  // namespace ballpark

#include "library/stored_books.hpp"

#include <fmt/core.h>

namespace ballpark {
namespace {

constexpr const char* select_books =
    "SELECT path, content_hash, given_encoding, keeps_boilerplate, record_file, books.book_id,"
    " books.title, books.author, books.language, origin.title, origin.author, origin.language,"
    // A bit for each unit, as one search of the index finds both.
    " (SELECT sum(CASE unit WHEN 'words' THEN 1 WHEN 'letters' THEN 2 END)"
    "  FROM book_sketches AS s WHERE s.book_id = books.book_id)"
    " FROM books LEFT JOIN ballpark_origins AS origin ON origin.book_id = books.book_id";

std::string text_of(const Value& value) { return value.is_null() ? "" : value.spelling(); }

StoredBook stored_book(const Row& row) {
  StoredBook book{row[0].text(),
                  row[1].text(),
                  {text_of(row[2]), row[3].integer() != 0},
                  text_of(row[4]),
                  row[5].integer(),
                  {text_of(row[6]), text_of(row[7]), text_of(row[8])},
                  {text_of(row[9]), text_of(row[10]), text_of(row[11])}};
  const int64_t units = row[12].is_null() ? 0 : row[12].integer();
  if ((units & 1) != 0) book.units.push_back(&table_of(Unit::words));
  if ((units & 2) != 0) book.units.push_back(&table_of(Unit::letters));
  return book;
}

}  // namespace

Metadata StoredBook::shown_after(const Metadata& read) const {
  Metadata next = shown;
  for (const auto field : metadata_fields) {
    if (shown.*field == last_read.*field) next.*field = read.*field;
  }
  return next;
}

void StoredBooks::fetch_paths(std::span<const std::string> paths) {
  fetch(by_path_, &StoredBook::path, "path", paths);
}

void StoredBooks::fetch_contents(std::span<const std::string> hashes) {
  fetch(by_content_, &StoredBook::content_hash, "content_hash", hashes);
}

const StoredBook* StoredBooks::at(const std::string& path) {
  auto found = by_path_.find(path);
  if (found == by_path_.end()) {
    fetch_paths({&path, 1});
    found = by_path_.find(path);
  }
  return found->second.empty() ? nullptr : found->second.data();
}

std::span<const StoredBook> StoredBooks::with_content(const std::string& hash) {
  if (const auto found = by_content_.find(hash); found != by_content_.end()) return found->second;
  fetch_contents({&hash, 1});
  return by_content_.at(hash);
}

void StoredBooks::forget(const std::string& path_or_hash) {
  if (by_path_.empty() && by_content_.empty()) return;
  by_path_.erase(path_or_hash);
  by_content_.erase(path_or_hash);
}

void StoredBooks::forget_all() {
  by_path_.clear();
  by_content_.clear();
}

void StoredBooks::fetch(Index& index, std::string StoredBook::*key, const char* column,
                        std::span<const std::string> keys) {
  std::vector<StoredBook> books;
  books.reserve(keys.size());
  const Row values(keys.begin(), keys.end());
  before_query_();
  database_.for_each_match(select_books, column, values,
                           [&](const Row& row) { books.push_back(stored_book(row)); });
  if (includes_fields_) fetch_fields(books);
  for (const std::string& each : keys) index[each].clear();
  for (StoredBook& book : books) {
    std::vector<StoredBook>& found = index[book.*key];
    found.push_back(std::move(book));
  }
}

void StoredBooks::fetch_fields(std::span<StoredBook> books) {
  std::unordered_map<int64_t, StoredBook*> by_id;
  Row ids;
  for (StoredBook& book : books) {
    by_id.emplace(book.id, &book);
    ids.emplace_back(book.id);
  }
  const auto fetch_from = [&](const char* table, Fields StoredBook::*fields) {
    database_.for_each_match(
        fmt::format("SELECT book_id, name, value FROM {}", table), "book_id", ids, [&](const Row& row) {
          (by_id.at(row[0].integer())->*fields).emplace(text_of(row[1]), text_of(row[2]));
        });
  };
  fetch_from("book_fields", &StoredBook::shown_fields);
  fetch_from("ballpark_field_origins", &StoredBook::last_read_fields);
}

}  // namespace ballpark

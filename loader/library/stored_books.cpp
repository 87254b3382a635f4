#include "library/stored_books.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace ballpark {
namespace {

constexpr const char* select_books =
    "SELECT path, content_hash, given_encoding, keeps_boilerplate, record_file, books.book_id,"
    " books.title, books.author, books.language, origin.title, origin.author, origin.language,"
    // A bit for each unit, as one search of the index finds both.
    " (SELECT sum(CASE unit WHEN 'words' THEN 1 WHEN 'letters' THEN 2 END)"
    "  FROM book_sketches AS s WHERE s.book_id = books.book_id)"
    // With `=`, PostgreSQL may read both tables whole for a match, if they were empty when last analysed.
    " FROM books LEFT JOIN ballpark_origins AS origin"
    " ON origin.book_id BETWEEN books.book_id AND books.book_id";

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

void StoredBooks::fetch_records(std::vector<RecordKeys> records, bool with_twins) {
  // The database idles from the other thread's end until the last query, so the entries are made before.
  Row paths;
  for (const RecordKeys& record : records) add_entry(by_path_, record.path, paths);
  std::ranges::sort(records, {}, &RecordKeys::content_hash);
  const auto is_unchanged = [&](const RecordKeys& record) {
    const StoredBook* const known = at(record.path);
    return known != nullptr && known->content_hash == record.content_hash;
  };
  const auto add_hashes = [&] {
    Row hashes;
    by_content_.books.clear();
    for (const RecordKeys& record : records) add_entry(by_content_, record.content_hash, hashes);
    return hashes;
  };
  Row hashes = with_twins ? add_hashes() : Row();
  const bool is_any_known = fetch(by_path_, paths);
  if (with_twins && is_any_known && std::erase_if(records, is_unchanged) > 0) hashes = add_hashes();
  fetch(by_content_, hashes);
}

const StoredBook* StoredBooks::at(const std::string& path) {
  const std::span<const StoredBook> found = find(by_path_, path);
  return found.empty() ? nullptr : found.data();
}

std::span<const StoredBook> StoredBooks::with_content(const std::string& hash) {
  return find(by_content_, hash);
}

void StoredBooks::forget(const std::string& path_or_hash) {
  if (by_path_.books.empty() && by_content_.books.empty()) return;
  by_path_.books.erase(path_or_hash);
  by_content_.books.erase(path_or_hash);
}

void StoredBooks::forget_all() {
  by_path_.books.clear();
  by_content_.books.clear();
}

void StoredBooks::add_entry(Index& index, std::string_view key, Row& to_fetch) {
  const auto [entry, is_new] = index.books.try_emplace(std::string(key));
  if (is_new) to_fetch.emplace_back(entry->first);
}

std::span<const StoredBook> StoredBooks::find(Index& index, const std::string& key) {
  const auto [entry, is_new] = index.books.try_emplace(key);
  if (is_new) fetch(index, {key});
  return entry->second;
}

bool StoredBooks::fetch(Index& index, const Row& keys) {
  std::vector<StoredBook> books;
  books.reserve(keys.size());
  try {
    before_query_();
    database_.for_each_match(select_books, index.column, keys,
                             [&](const Row& row) { books.push_back(stored_book(row)); });
    if (includes_fields_) fetch_fields(books);
  } catch (const DatabaseError&) {
    // An entry that stayed empty would say that there is no such book.
    forget_all();
    throw;
  }
  for (StoredBook& book : books) {
    std::vector<StoredBook>& found = index.books[book.*index.key];
    found.push_back(std::move(book));
  }
  return !books.empty();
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

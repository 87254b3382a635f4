#include "library/catalogue.hpp"

#include <fmt/core.h>

#include <map>
#include <set>
#include <unordered_map>

#include "input/ascii.hpp"
#include "input/file.hpp"
#include "library/corpus.hpp"
#include "records/record_columns.hpp"

namespace ballpark {

Catalogue::Catalogue(const std::string& path) : path_(path) {
  const std::unique_ptr<File> file = File::open(path);
  RecordFile records(*file, path, "", with_metadata_columns("path"),
                     [this](const Record& record) { damage_.emplace_back(record.line, record.damage); });
  bool has_columns = false;
  while (const Record* const record = records.next()) {
    has_columns = has_columns || std::ranges::any_of(std::span(record->values).subspan(1),
                                                     [](const auto& value) { return value.has_value(); });
    entries_.push_back({record->line, std::string(ascii::trimmed(record->values.front().value_or(""))),
                        metadata_of(*record)});
  }
  if (entries_.empty() && !damage_.empty()) {
    throw InputError(fmt::format("line {}: {}", damage_.front().first, damage_.front().second));
  }
  if (!has_columns) throw InputError("it gives no title, author or language; those are its columns' names");
  warnings_ = records.warnings();
}

Warnings Catalogue::apply(Database& database, const Refusal& refuse) const {
  for (const auto& [line, cause] : damage_) refuse(line, cause);
  // Only the books that a name could mean are held, however many the database has.
  std::unordered_map<std::string, std::vector<LoadedBook>> candidates;
  for (const Entry& entry : entries_) {
    for (std::string& key : search_keys(entry.book)) candidates.try_emplace(std::move(key));
  }
  Transaction transaction(database, Access::write);
  for_each_book(database, [&](const LoadedBook& book) {
    for (const std::string& key : search_keys(book)) {
      if (const auto found = candidates.find(key); found != candidates.end()) found->second.push_back(book);
    }
  });

  Sightings unknown;
  Sightings repeated;
  std::set<int64_t> described;
  for (const auto& [line, name, metadata] : entries_) {
    std::map<int64_t, LoadedBook> by_id;
    for (const std::string& key : search_keys(name)) {
      for (const LoadedBook& book : candidates.at(key)) by_id.emplace(book.id, book);
    }
    std::vector<LoadedBook> books;
    books.reserve(by_id.size());
    for (auto& [id, book] : by_id) books.push_back(std::move(book));
    books = books_called(books, name);
    if (books.size() != 1) {
      books.empty() ? unknown.add(line) : refuse(line, several_books(name, books));
      continue;
    }
    if (!described.insert(books.front().id).second) repeated.add(line);
    database.query(
        "UPDATE books SET title = coalesce(nullif($1, ''), title), author = coalesce(nullif($2, ''), author),"
        " language = coalesce(nullif($3, ''), language) WHERE book_id = $4",
        {metadata.title, metadata.author, metadata.language, books.front().id});
  }
  transaction.commit();

  Warnings all = warnings_;
  unknown.tell("some rows name no book that is loaded", all);
  repeated.tell("some rows name the same book as an earlier one, and overrule it", all);
  return all;
}

}  // namespace ballpark

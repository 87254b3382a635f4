#include "library/catalogue.hpp"

#include <fmt/core.h>

#include <map>
#include <unordered_map>

#include "input/ascii.hpp"
#include "input/file.hpp"
#include "library/corpus.hpp"
#include "library/schema.hpp"
#include "output/printable.hpp"
#include "records/record_columns.hpp"

namespace ballpark {
namespace {

// The columns that `books` lacks. In JSON, any record may bring a new one.
Fields other_columns(std::string_view bytes, const std::string& path, Warnings& warnings) {
  MemorySource source(bytes);
  RecordFile records(source, path, "", {.names = {"path"}, .lists_columns = true}, [](const Record&) {});
  while (records.next() != nullptr) {
  }
  const std::vector<std::string> names = records.column_names();
  Fields fields;
  for (const std::string& name : names) {
    if (name.empty() || std::ranges::count(book_columns(), ascii::lowered(name)) > 0) continue;
    if (std::ranges::count(names, name) == 1) {
      fields.try_emplace(name);
    } else if (&name == &*std::ranges::find(names, name)) {
      warnings.emplace_back("columns that share a name are left out", fmt::format(": '{}'", printable(name)));
    }
  }
  return fields;
}

struct Description {
  Metadata metadata;
  Fields fields;
};

void write_descriptions(Database& database, const std::map<int64_t, Description>& descriptions) {
  for (const auto& [column, field] : {std::pair("title", &Metadata::title),
                                      {"author", &Metadata::author},
                                      {"language", &Metadata::language}}) {
    std::vector<Row> rows;
    for (const auto& [id, given] : descriptions) {
      if (!(given.metadata.*field).empty()) rows.push_back({id, given.metadata.*field});
    }
    database.update("books", {"book_id", column}, views_of(rows));
  }
  std::vector<Row> rows;
  for (const auto& [id, given] : descriptions) {
    for (const auto& [name, value] : given.fields) rows.push_back({id, name, value});
  }
  database.insert("book_fields", {"book_id", "name", "value"}, views_of(rows),
                  "ON CONFLICT (book_id, name) DO UPDATE SET value = excluded.value");
}

}  // namespace

Catalogue::Catalogue(const std::string& path) : path_(path) {
  // It is read twice, and may be a pipe.
  const std::unique_ptr<File> file = File::open(path);
  std::string bytes;
  for (auto piece = file->next(); !piece.empty(); piece = file->next()) bytes += piece;
  Fields fields = other_columns(bytes, path, warnings_);
  has_fields_ = !fields.empty();

  MemorySource source(bytes);
  RecordFile records(source, path, "", with_metadata_columns("path", fields),
                     [this](const Record& record) { damage_.emplace_back(record.line, record.damage); });
  bool has_columns = false;
  while (const Record* const record = records.next()) {
    has_columns = has_columns || std::ranges::any_of(std::span(record->values).subspan(1),
                                                     [](const auto& value) { return value.has_value(); });
    read_fields(*record, fields);
    entries_.push_back({record->line, std::string(ascii::trimmed(record->values.front().value_or(""))),
                        metadata_of(*record), fields});
  }
  if (entries_.empty() && !damage_.empty()) {
    throw InputError(fmt::format("line {}: {}", damage_.front().first, damage_.front().second));
  }
  if (!has_columns) throw InputError("it gives no title, author or language, and no other column to keep");
  append(warnings_, records.warnings());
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
  std::map<int64_t, Description> descriptions;
  for (const auto& [line, name, metadata, fields] : entries_) {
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
    if (descriptions.contains(books.front().id)) repeated.add(line);
    Description& given = descriptions[books.front().id];
    for (const auto field : metadata_fields) {
      if (!(metadata.*field).empty()) given.metadata.*field = metadata.*field;
    }
    for (const auto& [column, value] : fields) {
      if (!value.empty()) given.fields[as_utf8(column)] = as_utf8(value);
    }
  }
  write_descriptions(database, descriptions);
  transaction.commit();

  Warnings all = warnings_;
  unknown.tell("some rows name no book that is loaded", all);
  repeated.tell("some rows name the same book as an earlier one, and overrule it", all);
  return all;
}

}  // namespace ballpark

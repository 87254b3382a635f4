#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "library/book_change.hpp"
#include "text/book.hpp"

namespace ballpark {

enum class LoadOutcome {
  loaded,    // a new book, or a known one in a new unit
  replaced,  // its content has changed, or the way to read it
  unchanged,
  duplicate,  // its content is there under another path
};

struct StoredBook {
  std::string path;
  std::string content_hash;
  ReadOptions read_options;
  std::string record_file{};  // empty unless it is a record
  int64_t id = 0;
  Metadata shown{};                       // in `books`
  Metadata last_read{};                   // empty, if a release before 1.2 read it
  std::vector<const UnitTable*> units{};  // that it is loaded in

  // What `books` is to show once this has been read. Whatever the user has changed stays.
  Metadata shown_after(const Metadata& read) const;
};

// What is to be done about one file.
struct BookPlan {
  LoadOutcome outcome = LoadOutcome::loaded;
  Warnings warnings;
  BookChange change;                  // all but the tokens and their rows
  std::optional<StoredBook> to_read;  // if it has tokens to write
  std::vector<std::string> keys;      // every path and content hash that the plan rests on
};

inline Warning duplicate_warning(const std::string& original) {
  return {"not loaded again", ": it has the same content as " + original};
}

// The paths of the files that this run has passed over as duplicates, by content hash.
using DuplicatePaths = std::map<std::string, std::string>;

// Only reads the database. `columns` is what a record says of itself beside its text.
BookPlan plan_book(Database& database, const UnitTable& unit, const StoredBook& file, const Metadata& columns,
                   const DuplicatePaths& duplicates);

}  // namespace ballpark

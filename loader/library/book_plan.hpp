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
  int64_t id = 0;
  std::vector<const UnitTable*> units{};  // that it is loaded in
};

// What is to be done about one file.
struct BookPlan {
  LoadOutcome outcome = LoadOutcome::loaded;
  Warnings warnings;
  BookChange change;                  // all but the tokens and their rows
  std::optional<StoredBook> to_read;  // if it has tokens to write
  std::vector<std::string> keys;      // every path and content hash that the plan rests on
};

// The paths of the files that this run has passed over as duplicates, by content hash.
using DuplicatePaths = std::map<std::string, std::string>;

// Only reads the database.
BookPlan plan_book(Database& database, const UnitTable& unit, const StoredBook& file,
                   const DuplicatePaths& duplicates);

}  // namespace ballpark

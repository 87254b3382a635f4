#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "document/book_reader.hpp"
#include "library/book_change.hpp"
#include "library/stored_books.hpp"

namespace ballpark {

enum class LoadOutcome {
  loaded,    // a new book, or a known one in a new unit
  replaced,  // its content has changed, or the way to read it
  unchanged,
  duplicate,  // its content is there under another path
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
  return {"not loaded again without --keep-duplicates", ": it has the same content as " + original};
}

// The paths of the files that this run has passed over as duplicates, by content hash.
using DuplicatePaths = std::map<std::string, std::string>;

// What the plans of one load share.
struct PlanContext {
  StoredBooks& books;
  const UnitTable& unit;
  bool keeps_duplicates;
  bool has_fields;  // as tables
  const DuplicatePaths& duplicates;
};

// Only reads the database. `record` is null for any other book. It is not asked about SettledRecords, so a
// new reason to change an unedited record belongs in RecordAlignment's search for those too.
BookPlan plan_book(const PlanContext& context, StoredBook file, const RecordOrigin* record);

}  // namespace ballpark

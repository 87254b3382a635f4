#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

#include "database/database.hpp"
#include "text/book.hpp"

namespace ballpark {

// Records that a load would leave as they are: those up to the number `last`, but for some.
struct SettledRecords {
  int64_t last = 0;
  std::vector<int64_t> exceptions;  // in order

  bool contains(int64_t number) const {
    return number <= last && !std::ranges::binary_search(exceptions, number);
  }
};

// A record's path is its place in its file, so one new line at the top would change every book. Before a file
// is loaded again, this moves each book to where its text now is, and removes those that the file has lost.
// The lists are kept in temporary tables, as they may be long. It is one transaction.
class RecordAlignment {
 public:
  struct Options {
    bool keeps_duplicates;
    bool adopts_books;  // of files that are gone, as this may be one of them under a new name
    const UnitTable& unit;
    ReadOptions reading;
    bool finds_settled;  // only if the load needs no more of a record than its text and titles
  };
  struct Outcome {
    int64_t removed = 0;  // books
    int64_t adopted = 0;  // books
    SettledRecords settled;
  };

  // True if the database has books from this file, as records or as one text.
  static bool has_books_of(Database& database, const std::string& file);

  RecordAlignment(Database& database, std::string file, Options options);

  // Each record of the file in turn. A damaged one has no hash.
  void add(int64_t number, Value content_hash, const Metadata& titles = {});
  Outcome finish();

 private:
  void flush();
  SettledRecords find_settled();
  bool are_all_books(const SettledRecords& settled);
  void find_misplaced_books();
  void find_foreign_books();
  bool find_new_numbers();
  int64_t remove_lost_books();
  int64_t move_books();

  Database& database_;
  std::string file_;
  Options options_;
  Transaction transaction_;
  std::vector<Row> rows_;
  int64_t record_count_ = 0;
  int64_t last_number_ = 0;
  bool has_damage_ = false;
};

}  // namespace ballpark

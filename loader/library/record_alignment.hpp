#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "database/database.hpp"

namespace ballpark {

// A record's path is its place in its file, so one new line at the top would change every book. Before a file
// is loaded again, this moves each book to where its text now is, and removes those that the file has lost.
// The lists are kept in temporary tables, as they may be long. It is one transaction.
class RecordAlignment {
 public:
  // True if the database has books from this file, as records or as one text.
  static bool is_needed(Database& database, const std::string& file);

  RecordAlignment(Database& database, std::string file);

  // Each record of the file in turn. A damaged one has no hash.
  void add(int64_t number, const std::string& path, const Value& content_hash);
  // Returns how many books it removed.
  int64_t finish();

 private:
  void flush();
  int64_t remove(const std::string& select_ids);

  Database& database_;
  std::string file_;
  Transaction transaction_;
  std::vector<Row> rows_;
  bool has_damage_ = false;
};

}  // namespace ballpark

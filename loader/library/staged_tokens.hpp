#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "database/database.hpp"

namespace ballpark {

// Taking a book's tokens out scans their table. So the new tokens of a file's edited records wait in a
// temporary table, and take the place of the old with one scan. It lives inside the caller's transaction.
class StagedTokens {
 public:
  StagedTokens(Database& database, const UnitTable& unit);

  // Where the new tokens go.
  std::unique_ptr<TokenWriter> writer();
  // These books' rows in `unit` are out of date.
  void remove_later(std::span<const int64_t> ids, const UnitTable& unit);
  void finish();

 private:
  class Writer;

  void write_part(int64_t start);

  Database& database_;
  const UnitTable& unit_;
  int64_t size_ = 0;  // in bytes, with what has been rolled back
};

}  // namespace ballpark

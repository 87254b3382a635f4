#pragma once

#include <cstdint>
#include <span>

#include "database/database.hpp"

namespace ballpark {

// Taking a book's tokens out scans their table. So the new tokens of a file's edited records wait in a
// temporary table, and take the place of the old with one scan. It lives inside the caller's transaction.
class StagedTokens {
 public:
  StagedTokens(Database& database, const UnitTable& unit);

  // Where the new tokens go.
  const UnitTable& table() const { return staged_; }
  // These books' rows in `unit` are out of date.
  void remove_later(std::span<const int64_t> ids, const UnitTable& unit);
  void finish();

 private:
  Database& database_;
  const UnitTable& unit_;
  UnitTable staged_;
};

}  // namespace ballpark

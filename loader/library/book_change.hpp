#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "database/database.hpp"

namespace ballpark {

// NULL for the empty text.
Value text_or_null(const std::string& text);

// All that loading one book writes. It is worked out first, so that many books can share each statement.
struct BookChange {
  std::vector<std::pair<std::string, Row>> statements;         // run before the rest
  std::vector<std::pair<const UnitTable*, int64_t>> removals;  // a book's tokens and sketches in a unit

  // Unset if no tokens are to be written. It runs before the rows below are used, and may fill them.
  std::function<void(TokenWriter&, int64_t book_id)> write_tokens;
  int64_t book_id = 0;  // 0 for a new book
  bool replaces_row = false;
  Row book_row;    // of `books`, after the id
  Row origin_row;  // of `ballpark_origins`, after the id
  Row sketch_row;  // of `book_sketches`, after the id and the unit

  bool empty() const { return statements.empty() && removals.empty() && !write_tokens; }
};

// Works inside the caller's transaction, and scans a table of tokens once at most. No two of the changes may
// concern one book. Returns true if it wrote the tokens of any.
bool apply_changes(Database& database, const UnitTable& unit, std::span<const BookChange* const> changes);

}  // namespace ballpark

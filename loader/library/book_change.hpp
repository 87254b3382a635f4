#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "database/database.hpp"
#include "library/staged_tokens.hpp"
#include "text/metadata.hpp"

namespace ballpark {

// NULL for the empty text.
Value text_or_null(const std::string& text);

// For the members of BookChange that have these names.
Row titles_row_of(const Metadata& metadata);
Row origin_row_of(const std::string& record_file, const Metadata& read);

// All that loading one book writes. It is worked out first, so that many books can share each statement.
struct BookChange {
  std::vector<std::pair<std::string, Row>> statements;         // run before the rest
  std::vector<std::pair<const UnitTable*, int64_t>> removals;  // a book's tokens and sketches in a unit
  bool may_be_staged = false;  // it replaces a record, which nothing else in its file will change

  // Unset if no tokens are to be written. It runs before the rows below are used, and may fill them.
  std::function<void(TokenWriter&, int64_t book_id)> write_tokens;
  int64_t book_id = 0;  // 0 for a new book
  // Each of these is written unless it is empty, and starts with a NULL where the book's id will go.
  Row book_row;    // of `books`
  Row titles_row;  // of `books`: the title, author and language alone
  Row origin_row;  // of `ballpark_origins`
  Row sketch_row;  // of `book_sketches`
  // All that the book is to have in `book_fields` and `ballpark_field_origins`, if that changes.
  std::optional<Fields> shown_fields;
  std::optional<Fields> last_read_fields;

  bool empty() const;
};

// Works inside the caller's transaction, and scans a table of tokens once at most. No two of the changes may
// concern one book. `staged` may be null. Returns true if it wrote the tokens of any.
bool apply_changes(Database& database, const UnitTable& unit, std::span<BookChange* const> changes,
                   StagedTokens* staged);

}  // namespace ballpark

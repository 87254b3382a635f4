#pragma once

#include <string>
#include <string_view>

#include "database/token_writer.hpp"
#include "database/value.hpp"

// Values in PostgreSQL's text form.

namespace ballpark {

inline constexpr int64_t bytea_oid = 17;

Value from_postgres_text(std::string_view text, int64_t type_oid);

// The batch's rows as COPY reads them. Tokens hold nothing that needs an escape.
void append_copy_lines(const TokenBatch& batch, int64_t book_id, std::string& lines);
void append_copy_line(RowView row, std::string& lines);

// One column of the rows, of integers or of texts, as in {"a",NULL}.
std::string array_of(std::span<const RowView> rows, size_t column);

}  // namespace ballpark

#pragma once

#include <span>

#include "sql/rollup/sql_text.hpp"

// SQLite has no interface to its parse trees, so SQL is taken apart by its tokens.

namespace ballpark::sqlite {

// Every file of the roll-ups uses the core's names for parts, outputs and SQL text.
using namespace rollup;

using Tokens = std::span<const Token>;

// How the token changes the depth of parentheses.
inline int depth_change(const Token& token) { return token.is("(") ? 1 : token.is(")") ? -1 : 0; }

// Split at the commas outside all parentheses. Refuses what cannot be part of one statement.
std::vector<Tokens> split_at_commas(Tokens list);

// The tokens inside the first parentheses, and those after them.
struct Parenthesized {
  Tokens inside;
  Tokens after;
};
Parenthesized first_parentheses(Tokens tokens);

// Without the parentheses that enclose all of it.
Tokens without_parentheses(Tokens expression);
// The first of the keywords outside all parentheses and what follows it, or nothing.
Tokens from_keyword(Tokens tokens, std::initializer_list<std::string_view> keywords);
// What comes before `rest`, which is the end of `tokens`.
inline Tokens tokens_before(Tokens tokens, Tokens rest) { return tokens.first(tokens.size() - rest.size()); }

std::string_view text_of(Tokens tokens);
bool has_keyword(Tokens tokens, std::string_view keyword);
bool is_one_of(const Token& token, std::initializer_list<std::string_view> keywords);
// Equal for two texts that differ only in spacing, comments, and the case and quoting of names.
std::string normalized_sql(std::string_view sql);
inline bool is_same_sql(std::string_view left, std::string_view right) {
  return normalized_sql(left) == normalized_sql(right);
}
// Whether a token is that name, in any case or quoting.
bool is_name_of(const Token& token, std::string_view name);

}  // namespace ballpark::sqlite

#include "immutable.hpp"

#include <algorithm>

#include "sql/rollup/plan.hpp"

namespace ballpark::sqlite {
namespace {

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

// SQLite calls these deterministic, and objects only when it meets such an argument in an index.
bool reads_the_clock(std::string_view function, Tokens arguments) {
  if (!is_one_of(function, {"date", "time", "datetime", "julianday", "unixepoch", "strftime", "timediff"})) {
    return false;
  }
  return items_of(arguments).size() < (function == "strftime" ? 2U : 1U) ||
         std::ranges::any_of(arguments, [](const Token& token) {
           return token.type == Token::Type::string &&
                  is_one_of(rollup::lower_case(token.unquoted()), {"now", "localtime", "utc"});
         });
}

bool is_volatile(sqlite3* db, std::string_view function) {
  return !run(db, "SELECT 1 FROM pragma_function_list WHERE name = ? AND type = 's' AND flags & ? = 0",
              {function, std::to_string(SQLITE_DETERMINISTIC)})
              .empty();
}

// `rest` starts at the token in question.
bool starts_mutable(sqlite3* db, Tokens rest, const Table& table) {
  if (!rest[0].is_name()) return false;
  const std::string word = rollup::lower_case(rest[0].unquoted());
  if (rest.size() > 1 && rest[1].is("(")) {
    return is_volatile(db, word) || reads_the_clock(word, first_parentheses(rest).inside);
  }
  // VACUUM can renumber a rowid that is not a column.
  if (is_one_of(word, {"rowid", "oid", "_rowid_"})) return table.column_named(rest[0]) == nullptr;
  // IN without parentheses reads a table.
  return rest[0].type == Token::Type::word &&
         is_one_of(word, {"in", "current_date", "current_time", "current_timestamp"});
}

}  // namespace

void check_immutable(sqlite3* db, Tokens expression, const Table& table, std::string_view name) {
  if (has(expression, "select")) rollup::refuse_as_mutable(name);
  for (Tokens rest = expression; !rest.empty(); rest = rest.subspan(1)) {
    if (starts_mutable(db, rest, table)) rollup::refuse_as_mutable(name);
  }
}

}  // namespace ballpark::sqlite

#include <algorithm>

#include "rollup/parse/expressions.hpp"
#include "sql/rollup/refusals.hpp"

namespace ballpark::sqlite {
namespace {

bool has_string(Tokens tokens, std::initializer_list<std::string_view> strings) {
  return std::ranges::any_of(tokens, [&](const Token& token) {
    return token.type == Token::Type::string &&
           std::ranges::find(strings, lower_case(token.unquoted())) != strings.end();
  });
}

// These have SQLITE_DETERMINISTIC. SQLite rejects an argument such as 'now' only at run time, in an index.
bool reads_the_clock(std::string_view function, const std::vector<Tokens>& arguments) {
  constexpr auto date_functions = std::to_array<std::string_view>(
      {"date", "time", "datetime", "julianday", "unixepoch", "strftime", "timediff"});
  if (std::ranges::find(date_functions, function) == date_functions.end()) return false;
  const size_t time_argument = function == "strftime" ? 1 : 0;
  return arguments.size() <= time_argument || has_string(arguments[time_argument], {"subsec", "subsecond"}) ||
         std::ranges::any_of(arguments, [](Tokens argument) {
           return has_string(argument, {"now", "localtime", "utc"});
         });
}

// False for a bound parameter, and wherever SQLite would split the text in another way than tokens_of().
bool is_plain_token(const Token& token) {
  constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
  const std::string_view text = token.text;
  if (token.type == Token::Type::word) return !text.starts_with('$') && !text.starts_with(byte_order_mark);
  if (token.type != Token::Type::other) return text.find('\0') == std::string_view::npos;
  return text.find_first_not_of("0123456789abcdefxABCDEFX_") == std::string_view::npos ||
         (text.size() == 1 && std::string_view("()+-*/%<>=!|&~,.").find(text[0]) != std::string_view::npos);
}

}  // namespace

ImmutabilityCheck::ImmutabilityCheck(sqlite3* db, const Columns& columns) : columns_(columns) {
  const int required = SQLITE_DETERMINISTIC | (trusts_schema(db) ? 0 : SQLITE_INNOCUOUS);
  enum Field { name, is_built_in, type, encoding, arguments, flags };
  for (const Row& row : run(db, "PRAGMA function_list")) {
    functions_.push_back(
        {.name = lower_case(row[name]),
         .arguments = std::stoi(row[arguments]),
         .is_aggregate = row[type] != "s",
         .is_allowed = (std::stoll(row[flags]) & (required | SQLITE_DIRECTONLY)) == required});
  }
  if (functions_.empty()) fail(Fault::limit, "roll-ups need PRAGMA function_list, which this SQLite lacks");
}

void ImmutabilityCheck::check_call(std::string_view function, std::optional<size_t> arguments,
                                   std::string_view name) const {
  const bool is_also_scalar = function == "min" || function == "max";
  for (const Function& known : functions_) {
    // The number of arguments matters: min() is an aggregate with one, and not with more.
    const bool takes_arguments =
        known.arguments < 0 || !arguments || *arguments == static_cast<size_t>(known.arguments);
    if (known.name != function || !takes_arguments) continue;
    if (known.is_aggregate && (arguments || !is_also_scalar)) refuse_as_no_output(Engine::sqlite, name);
    if (!known.is_aggregate && !known.is_allowed) refuse_as_mutable(name);
  }
}

void ImmutabilityCheck::check(std::string_view expression, std::string_view name) const {
  const std::vector<Token> tokens = tokens_of(expression);
  if (!std::ranges::all_of(tokens, is_plain_token) || has_keyword(tokens, "select")) refuse_as_mutable(name);
  for (Tokens rest = tokens; !rest.empty(); rest = rest.subspan(1)) {
    if (rest.size() > 1 && rest[0].is("-") && rest[1].is(">")) {
      for (const std::string_view arrow : {"->", "->>"}) check_call(arrow, {}, name);
    }
    if (!rest[0].is_name()) continue;
    const std::string word = lower_case(rest[0].unquoted());
    if (rest.size() > 1 && rest[1].is("(")) {
      const Tokens inside = first_parentheses(rest).inside;
      // As in count(*), a star is no argument.
      const std::vector<Tokens> arguments = split_at_commas(text_of(inside) == "*" ? Tokens() : inside);
      // SQLite counts the arguments otherwise than by their commas in f(DISTINCT), f(x ORDER BY y, z) and x
      // LIKE (y).
      const bool is_count_reliable = !is_one_of(rest[0], {"like", "glob", "regexp", "match"}) &&
                                     from_keyword(inside, {"distinct", "all", "order"}).empty();
      check_call(word, is_count_reliable ? std::optional(arguments.size()) : std::nullopt, name);
      if (reads_the_clock(word, arguments)) refuse_as_mutable(name);
    } else if (is_one_of(rest[0], {"like", "glob", "regexp", "match"})) {
      check_call(word, {}, name);
    } else if (word == "rowid" || word == "oid" || word == "_rowid_") {
      // VACUUM can renumber a rowid that is not a column.
      if (find_column(columns_, word) == nullptr) refuse_as_mutable(name);
    } else if (is_one_of(rest[0], {"in", "current_date", "current_time", "current_timestamp"})) {
      // IN without parentheses reads a table.
      refuse_as_mutable(name);
    }
  }
}

}  // namespace ballpark::sqlite

#include "rollup/parse/expressions.hpp"

#include <algorithm>

namespace ballpark::sqlite {
namespace {

// Asks SQLite's parser: the statement still prepares with (NULL) for the token only if that is an operand.
bool is_operand(sqlite3* db, std::string_view from, Tokens expression, size_t position) {
  return !prepare_error(db, fill("SELECT ({before} (NULL) {after}) FROM {from}",
                                 {{"before", text_of(expression.first(position))},
                                  {"after", text_of(expression.subspan(position + 1))},
                                  {"from", from}}));
}

// A name, a call or parentheses, which a COLLATE after it covers whole.
bool is_one_operand(Tokens tokens) {
  if (tokens.size() == 1) return true;
  const auto [inside, after] = first_parentheses(tokens);
  return after.empty() && (inside.size() + 2 == tokens.size() || inside.size() + 3 == tokens.size());
}

}  // namespace

std::string replace_names(sqlite3* db, std::string_view from, Tokens expression,
                          const NameReplacer& replace) {
  std::string text;
  for (size_t i = 0; i < expression.size(); ++i) {
    if (i > 0)
      text.append(expression[i - 1].text.data() + expression[i - 1].text.size(), expression[i].text.data());
    const size_t first = i;
    while (expression[i].is_name() && i + 2 < expression.size() && expression[i + 1].is(".")) i += 2;
    const auto replacement = expression[i].is_name() ? replace(expression[i]) : std::nullopt;
    if (replacement && (i > first || is_operand(db, from, expression, i))) {
      text += *replacement;
    } else {
      text += text_of(expression.subspan(first, i + 1 - first));
    }
  }
  return text;
}

bool reads_column(std::string_view expression, const Column& column) {
  const std::vector<Token> tokens = tokens_of(expression);
  return std::ranges::count(tokens, quoted_name(column.name), &Token::text) > 0;
}

// SQLite's rules: the outermost COLLATE wins, and among equals the first. Failing one, a column keeps its
// collation through parentheses, + and CAST. It keeps its affinity through parentheses and COLLATE.
ColumnType type_of(std::string_view expression, const Columns& columns) {
  const std::vector<Token> tokens = tokens_of(expression);
  std::optional<std::string> affinity;
  std::optional<std::string> collation;
  Tokens bare = without_parentheses(tokens);
  while (bare.size() > 1) {
    const Tokens collate = from_keyword(bare, {"collate"});
    if (bare.size() > 2 && bare[bare.size() - 2].is("collate") &&
        is_one_operand(tokens_before(bare, collate)) &&
        2 * static_cast<size_t>(
                std::ranges::count_if(collate, [](const Token& token) { return token.is("collate"); })) ==
            collate.size()) {
      collation = collation.value_or(bare.back().unquoted());
      bare = tokens_before(bare, collate);
    } else if (bare[0].is("cast") && is_one_operand(bare)) {
      const Tokens inside = first_parentheses(bare).inside;
      const Tokens as_type = from_keyword(inside, {"as"});
      if (as_type.empty()) break;
      affinity = affinity.value_or(affinity_of(text_of(as_type.subspan(1))));
      bare = tokens_before(inside, as_type);
    } else if (bare[0].is("+")) {
      affinity = affinity.value_or("BLOB");
      bare = bare.subspan(1);
    } else {
      break;
    }
    bare = without_parentheses(bare);
  }
  const bool is_name = bare.size() == 1 && bare[0].is_name();
  const Column* const column = is_name ? find_column(columns, bare[0].unquoted()) : nullptr;
  ColumnType inner = column == nullptr ? ColumnType() : column->type;
  const auto collate = std::ranges::find_if(bare, [](const Token& token) { return token.is("collate"); });
  if (bare.end() - collate > 1) inner.collation = collate[1].unquoted();
  return {.affinity = affinity.value_or(inner.affinity), .collation = collation.value_or(inner.collation)};
}

}  // namespace ballpark::sqlite

#include "rollup/database/tokens.hpp"

#include <algorithm>

#include "ballpark/error.hpp"

namespace ballpark::sqlite {

std::vector<Tokens> split_at_commas(Tokens list) {
  std::vector<Tokens> items;
  if (list.empty()) return items;
  auto start = list.begin();
  int depth = 0;
  for (auto token = list.begin(); token != list.end() && depth >= 0; ++token) {
    depth += depth_change(*token);
    if (depth > 0 || !token->is(",")) continue;
    items.emplace_back(start, token);
    start = token + 1;
  }
  items.emplace_back(start, list.end());
  if (depth != 0 || has_keyword(list, ";") || std::ranges::any_of(items, &Tokens::empty)) {
    fail(Fault::bad_parameter, "this is not a select list: ", text_of(list));
  }
  return items;
}

Parenthesized first_parentheses(Tokens tokens) {
  const auto open = std::ranges::find(tokens, 1, depth_change);
  int depth = 0;
  for (auto token = open; token != tokens.end(); ++token) {
    depth += depth_change(*token);
    if (depth == 0) return {{open + 1, token}, {token + 1, tokens.end()}};
  }
  return {};
}

Tokens without_parentheses(Tokens expression) {
  while (expression.size() > 2 && expression[0].is("(") &&
         first_parentheses(expression).inside.size() == expression.size() - 2) {
    expression = first_parentheses(expression).inside;
  }
  return expression;
}

Tokens from_keyword(Tokens tokens, std::initializer_list<std::string_view> keywords) {
  int depth = 0;
  for (size_t i = 0; i < tokens.size(); ++i) {
    if (depth == 0 && is_one_of(tokens[i], keywords)) return tokens.subspan(i);
    depth += depth_change(tokens[i]);
  }
  return {};
}

std::string_view text_of(Tokens tokens) {
  if (tokens.empty()) return {};
  return {tokens.front().text.data(), tokens.back().text.data() + tokens.back().text.size()};
}

bool has_keyword(Tokens tokens, std::string_view keyword) {
  return std::ranges::any_of(tokens, [&](const Token& token) { return token.is(keyword); });
}

bool is_one_of(const Token& token, std::initializer_list<std::string_view> keywords) {
  return std::ranges::any_of(keywords, [&](std::string_view keyword) { return token.is(keyword); });
}

std::string normalized_sql(std::string_view sql) {
  const auto normalized = [](const Token& token) {
    return token.is_name() ? quoted_name(lower_case(token.unquoted())) : std::string(token.text);
  };
  return join(tokens_of(sql), normalized, " ");
}

bool is_name_of(const Token& token, std::string_view name) {
  return token.is_name() && lower_case(token.unquoted()) == lower_case(name);
}

}  // namespace ballpark::sqlite

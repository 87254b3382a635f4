#include "sql/rollup/sql_text.hpp"

#include <algorithm>

#include "ballpark/error.hpp"

namespace ballpark::rollup {
namespace {

constexpr size_t nowhere = std::string_view::npos;

bool is_word_byte(char byte) {
  return (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z') || (byte >= '0' && byte <= '9') ||
         byte == '_' || byte == '$' || (byte & 0x80) != 0;
}

size_t length_through(std::string_view sql, std::string_view end, size_t from) {
  const size_t found = sql.find(end, from);
  return found == nowhere ? sql.size() : found + end.size();
}

size_t length_of_space(std::string_view sql) {
  if (sql.starts_with("--")) return length_through(sql, "\n", 2);
  if (sql.starts_with("/*")) return length_through(sql, "*/", 2);
  return std::min(sql.find_first_not_of(" \t\n\r\f"), sql.size());
}

Token quoted_token(std::string_view sql) {
  const char quote = sql[0] == '[' ? ']' : sql[0];
  size_t end = sql.find(quote, 1);
  while (quote != ']' && end != nowhere && sql.substr(end + 1).starts_with(quote)) {
    end = sql.find(quote, end + 2);
  }
  if (end == nowhere) return {Token::Type::other, sql};
  return {quote == '\'' ? Token::Type::string : Token::Type::quoted_name, sql.substr(0, end + 1)};
}

Token first_token(std::string_view sql) {
  if (std::string_view("'\"`[").find(sql[0]) != nowhere) return quoted_token(sql);
  if (!is_word_byte(sql[0])) return {Token::Type::other, sql.substr(0, 1)};
  const bool is_number = sql[0] >= '0' && sql[0] <= '9';
  return {is_number ? Token::Type::other : Token::Type::word,
          {sql.begin(), std::find_if_not(sql.begin(), sql.end(), is_word_byte)}};
}

}  // namespace

bool Token::is(std::string_view lower) const {
  return text.size() == lower.size() && lower_case(text) == lower;
}

std::string Token::unquoted() const {
  if (type == Type::word || type == Type::other) return std::string(text);
  std::string inside;
  for (size_t i = 1; i + 1 < text.size(); i += text[i] == text.back() ? 2U : 1U) inside += text[i];
  return inside;
}

std::vector<Token> tokens_of(std::string_view sql) {
  std::vector<Token> tokens;
  while (!sql.empty()) {
    const size_t space = length_of_space(sql);
    sql.remove_prefix(space > 0 ? space : tokens.emplace_back(first_token(sql)).text.size());
  }
  return tokens;
}

QualifiedName read_name(std::string_view text, bool folds_to_lower_case) {
  const std::vector<Token> tokens = tokens_of(text);
  const bool has_schema = tokens.size() == 3 && tokens[0].is_name() && tokens[1].is(".");
  const auto spelling = [](const Token& token) { return token.text; };
  if ((tokens.size() != 1 && !has_schema) || !tokens.back().is_name() || join(tokens, spelling, "") != text) {
    return {"", std::string(text)};
  }
  const auto name_in = [&](const Token& token) {
    return folds_to_lower_case && token.type == Token::Type::word ? lower_case(token.text) : token.unquoted();
  };
  return {has_schema ? name_in(tokens[0]) : "", name_in(tokens.back())};
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& byte : lower) {
    if (byte >= 'A' && byte <= 'Z') byte = static_cast<char>(byte - 'A' + 'a');
  }
  return lower;
}

std::string quoted_name(std::string_view name) {
  std::string quoted = "\"";
  for (const char byte : name) quoted.append(byte == '"' ? 2 : 1, byte);
  return quoted + '"';
}

std::string fill(std::string_view pattern, std::initializer_list<Placeholder> values,
                 const PlaceholderLookup& others) {
  std::string text;
  for (size_t open = 0; (open = pattern.find('{')) != nowhere;) {
    const size_t close = pattern.find('}', open);
    const std::string_view name = pattern.substr(open + 1, close - open - 1);
    text += pattern.substr(0, open);
    const auto value = std::ranges::find(values, name, &Placeholder::first);
    const auto other = value == values.end() && others ? others(name) : std::nullopt;
    if (close == nowhere || (value == values.end() && !other)) {
      fail(Fault::mismatch, "a roll-up's SQL has an unknown placeholder: ", name);
    }
    text += other ? std::string_view(*other) : value->second;
    pattern.remove_prefix(close + 1);
  }
  return text.append(pattern);
}

}  // namespace ballpark::rollup

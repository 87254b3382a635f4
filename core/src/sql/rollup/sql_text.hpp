#pragma once

#include <functional>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// Reading and writing the text of SQL, so far as a roll-up needs to.

namespace ballpark::rollup {

struct Token {
  enum class Type { word, quoted_name, string, other };

  Type type;
  std::string_view text;

  bool is_name() const { return type == Type::word || type == Type::quoted_name; }
  // Whether this is the given keyword or punctuation.
  bool is(std::string_view lower_case) const;
  std::string unquoted() const;
};

// Leaves out spaces and comments. A quote that is not closed makes the rest one token of type `other`.
std::vector<Token> tokens_of(std::string_view sql);

struct QualifiedName {
  std::string schema;  // empty if none was given
  std::string name;
};

// Reads a name as SQL would if it can, and otherwise takes it as it is.
QualifiedName read_name(std::string_view text, bool folds_to_lower_case);

std::string lower_case(std::string_view text);
std::string quoted_name(std::string_view name);

// A name, and the text that takes its place.
using Placeholder = std::pair<std::string_view, std::string_view>;
using PlaceholderLookup = std::function<std::optional<std::string>(std::string_view name)>;

// Replaces each {name} in the pattern by its value, or else by what `others` gives for it, and throws if it
// has neither. What it puts in is not searched again.
std::string fill(std::string_view pattern, std::initializer_list<Placeholder> values,
                 const PlaceholderLookup& others = {});

template <class Items, class Write>
std::string join(const Items& items, Write write, std::string_view separator = ", ") {
  std::string text;
  for (const auto& item : items) text.append(text.empty() ? "" : separator).append(write(item));
  return text;
}

// Joins write(0) to write(count - 1).
template <class Write>
std::string join_numbered(size_t count, Write write, std::string_view separator = ", ") {
  std::string text;
  for (size_t i = 0; i < count; ++i) text.append(i == 0 ? "" : separator).append(write(i));
  return text;
}

}  // namespace ballpark::rollup

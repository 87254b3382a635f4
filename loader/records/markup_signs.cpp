#include "records/markup_signs.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "input/ascii.hpp"

namespace ballpark {
namespace {

std::string_view leading_name(std::string_view text) {
  constexpr size_t longest = 10;
  text = text.substr(0, longest);
  return {text.begin(), std::ranges::find_if_not(text, ascii::is_alphanumeric)};
}

// These two take what follows the < or the &.
bool is_tag(std::string_view text) {
  const bool is_closing = text.starts_with('/');
  text.remove_prefix(is_closing ? 1 : 0);
  const std::string_view name = leading_name(text);
  text.remove_prefix(name.size());
  if (is_closing) return !name.empty() && text.starts_with('>');
  const bool ends = text.starts_with('>') || text.starts_with("/>") || text.starts_with(" />");
  return ends ? ascii::is_among(ascii::lowered(name), "br div hr li p")
              : text.starts_with(" href=") || text.starts_with(" src=");
}

bool is_entity(std::string_view text) {
  const bool is_numeric = text.starts_with('#');
  text.remove_prefix(is_numeric ? 1 : 0);
  const std::string_view name = leading_name(text);
  return name.size() > 1 && text.substr(name.size()).starts_with(';') &&
         (is_numeric || std::ranges::all_of(name.substr(1), ascii::is_lower));
}

bool has_markup(std::string_view text, char opening, bool (*test)(std::string_view)) {
  for (size_t at = text.find(opening); at != std::string_view::npos; at = text.find(opening, at + 1)) {
    if (test(text.substr(at + 1))) return true;
  }
  return false;
}

}  // namespace

bool MarkupSigns::is_news(std::string_view text) const {
  return warnings_.empty() && (has_markup(text, '<', is_tag) || has_markup(text, '&', is_entity));
}

void MarkupSigns::see(std::string_view text, int64_t line) {
  if (!is_news(text)) return;
  warnings_.emplace_back("some texts hold HTML, such as <br /> or &amp;, whose names are counted as words",
                         fmt::format(" (the first at line {})", line));
}

}  // namespace ballpark

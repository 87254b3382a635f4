#include "document/markup.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "document/html_parser.hpp"
#include "document/xml_parser.hpp"
#include "input/ascii.hpp"

namespace ballpark {
namespace {

constexpr size_t max_page_size = size_t{128} << 20U;

struct NoHandler final : MarkupHandler {
  void open(const Element& /*element*/) override {}
  void close() override {}
  void text(std::string_view /*utf8*/) override {}
};

std::string whole_page(Source& utf8) {
  std::string page;
  for (auto piece = utf8.next(); !piece.empty(); piece = utf8.next()) {
    if ((page += piece).size() > max_page_size) {
      throw InputError(fmt::format("the page is larger than the limit of {} MiB", max_page_size >> 20U));
    }
  }
  return page;
}

bool is_well_formed(std::string_view xml) {
  MemorySource source(xml);
  NoHandler nothing;
  try {
    parse_xml(source, nothing);
    return true;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace

std::string without_prefix(std::string_view name) { return std::string(name.substr(name.rfind(':') + 1)); }

bool Element::has(std::string_view attribute) const {
  return std::ranges::any_of(attributes, [&](const auto& pair) { return pair.first == attribute; });
}

std::string_view Element::operator[](std::string_view attribute) const {
  for (const auto& [key, value] : attributes) {
    if (key == attribute) return value;
  }
  return {};
}

Warnings parse_markup(Source& utf8, Syntax syntax, MarkupHandler& handler) {
  if (syntax == Syntax::xml) return parse_xml(utf8, handler);
  std::string page = whole_page(utf8);
  const bool is_xhtml = syntax == Syntax::xhtml || ascii::trimmed(page).starts_with("<?xml");
  if (is_xhtml && is_well_formed(page)) {
    MemorySource source(page);
    return parse_xml(source, handler);
  }
  parse_html(std::move(page), is_xhtml, handler);
  return {};
}

}  // namespace ballpark

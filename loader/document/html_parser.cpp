#include "document/html_parser.hpp"

#include <fmt/core.h>
#include <gumbo.h>

#include <span>

#include "document/html_tree.hpp"
#include "input/ascii.hpp"
#include "text/replace.hpp"

namespace ballpark {
namespace {

bool has_name_at(std::string_view page, size_t at, std::string_view name) {
  return std::ranges::equal(page.substr(at, name.size()), name, {}, ascii::to_lower) &&
         page.find_first_of(" \t\r\n/>", at) == at + name.size();
}

// Gumbo parses as a browser with scripts turned off would; with them on, <noscript> is read as <noframes> is.
constexpr std::string_view before_noscript = "noframes ballpark-";
// And it moves the last text of a form out of it, unless a comment follows that text.
constexpr std::string_view before_form_end = "<?ballpark>";

std::string respelled(std::string_view page) {
  std::string result;
  size_t copied = 0;
  for (size_t at = page.find('<'); at != std::string_view::npos; at = page.find('<', at + 1)) {
    const size_t name = at + (page.substr(at).starts_with("</") ? 2 : 1);
    if (has_name_at(page, name, "noscript")) {
      result.append(page, copied, name - copied).append(before_noscript);
      copied = name;
    } else if (name == at + 2 && has_name_at(page, name, "form")) {
      result.append(page, copied, at - copied).append(before_form_end);
      copied = at;
    }
  }
  return result.append(page, copied);
}

// Where those were not tags but text, as in a <textarea>.
std::string as_written(std::string_view text) {
  std::string first;
  std::string second;
  return std::string(replaced(replaced(text, before_noscript, "", first), before_form_end, "", second));
}

// In HTML these would take the rest of the page as their text.
void blank_empty_raw_elements(std::string& page) {
  for (size_t at = page.find('<'), end = 0; at != std::string::npos; at = page.find('<', end)) {
    end = page.find_first_of("<>", at + 1);
    if (end == std::string::npos || page.compare(end - 1, 2, "/>") != 0) continue;
    for (const std::string_view name : {"iframe", "noframes", "script", "style", "textarea", "title"}) {
      if (has_name_at(page, at + 1, name)) page.replace(at, end + 1 - at, end + 1 - at, ' ');
    }
  }
}

Element element_of(const GumboElement& parsed) {
  Element element{gumbo_normalized_tagname(parsed.tag)};
  if (parsed.tag == GUMBO_TAG_UNKNOWN && parsed.original_tag.length > 2) {
    const std::string_view tag(parsed.original_tag.data + 1, parsed.original_tag.length - 1);
    element.name = without_prefix(ascii::lowered(tag.substr(0, tag.find_first_of(" \t\r\n\f/>"))));
  }
  for (const void* const pointer : std::span(parsed.attributes.data, parsed.attributes.length)) {
    const auto* const attribute = static_cast<const GumboAttribute*>(pointer);
    element.attributes.emplace_back(without_prefix(attribute->name), as_written(attribute->value));
  }
  return element;
}

void visit(const GumboNode& node, size_t depth, MarkupHandler& handler) {
  if (node.type == GUMBO_NODE_COMMENT) return;
  if (node.type != GUMBO_NODE_ELEMENT && node.type != GUMBO_NODE_TEMPLATE) {
    return handler.text(as_written(node.v.text.text));
  }
  if (depth > max_markup_depth) {
    throw InputError(fmt::format("the markup is nested more than {} deep", max_markup_depth));
  }
  const GumboElement& element = node.v.element;
  handler.open(element_of(element));
  for (const void* const child : std::span(element.children.data, element.children.length)) {
    visit(*static_cast<const GumboNode*>(child), depth + 1, handler);
  }
  handler.close();
}

}  // namespace

void parse_html(std::string page, bool is_meant_as_xhtml, MarkupHandler& handler) {
  page = respelled(page);
  if (is_meant_as_xhtml) blank_empty_raw_elements(page);
  const HtmlTree tree(page);
  visit(tree.root(), 1, handler);
}

}  // namespace ballpark

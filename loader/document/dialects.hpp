#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "document/markup.hpp"
#include "text/metadata.hpp"

// What the elements of each kind of markup mean to a reader.
namespace ballpark {

// What lies between an element and its neighbours. Of two that meet, the later one here wins.
enum class Gap : uint8_t {
  none,
  space,
  joint,  // cancels the spaces beside it: a line break inside a word
  line,
  paragraph,
};

enum class Content : uint8_t {
  inherited,
  shown,
  preformatted,  // shown with its line breaks
  ignored,       // its own text is not shown, but that of an element inside it may be
  hidden,        // with all that is inside it
};

struct Treatment {
  Gap gap = Gap::none;
  Content content = Content::inherited;
  size_t hidden_ancestor = 0;              // the rest of this ancestor is hidden; 1 is the parent
  std::string Metadata::*field = nullptr;  // receives the text, or `value` if that is given
  std::string_view value{};
  size_t joined_ancestor = 0;  // no gap follows this ancestor
};

// The names of the open elements, outermost first.
using Ancestors = std::span<const std::string>;

struct Dialect {
  Syntax syntax;
  Treatment (*treat)(const Element& element, Ancestors ancestors);
};

extern const Dialect web_page;
extern const Dialect xhtml_page;
extern const Dialect epub_chapter;  // HTML too, but its <header> is a chapter's and not a site's
extern const Dialect tei;           // throws NotText for any other XML
extern const Dialect word_part;     // throws NotText for the parts of a spreadsheet or a presentation
extern const Dialect odt_content;

}  // namespace ballpark

#include "document/dialects.hpp"

#include <algorithm>

#include "input/ascii.hpp"

namespace ballpark {
namespace {

using ascii::is_among;

bool is_inside(Ancestors ancestors, std::string_view name) {
  return std::ranges::find(ancestors, name) != ancestors.end();
}

Treatment treat_tei_header(const Element& element, Ancestors ancestors) {
  if (element.name == "language") return {.field = &Metadata::language, .value = element["ident"]};
  if (ancestors.back() == "titleStmt" && !is_inside(ancestors, "sourceDesc")) {
    if (element.name == "title") return {.field = &Metadata::title};
    if (element.name == "author") return {.field = &Metadata::author};
  }
  return {};
}

Treatment treat_tei(const Element& element, Ancestors ancestors) {
  const std::string& name = element.name;
  if (is_among(name, "TEI TEI.2 teiCorpus teiCorpus.2 text")) {
    return {.gap = Gap::paragraph,
            .field = element["lang"].empty() ? nullptr : &Metadata::language,
            .value = element["lang"]};
  }
  if (ancestors.empty()) throw NotText("an XML document");
  if (is_among(name, "teiHeader facsimile standOff")) return {.content = Content::hidden};
  if (is_inside(ancestors, "teiHeader")) return treat_tei_header(element, ancestors);

  // Of two readings, the edited one counts.
  const bool is_variant = name == "rdg" || (ancestors.back() == "choice" && is_among(name, "sic orig abbr"));
  if (is_variant || is_among(name, "del fw figDesc desc index rt") ||
      (name.starts_with("div") && is_among(element["type"], "contents toc"))) {
    return {.content = Content::hidden};
  }
  if (name == "choice") return {.content = Content::ignored};
  if (ancestors.back() == "choice") return {.content = Content::shown};
  if (is_among(name, "lb pb cb")) {
    if (element["break"] == "no") return {Gap::joint};
    // A page or a column may end inside a word, and then no space stands beside its mark.
    return {name == "lb" || element["break"] == "yes" ? Gap::line : Gap::none};
  }
  if (is_among(name, "w space gap")) return {Gap::space};
  if (name == "l") return {Gap::line};
  if (name == "eg") return {Gap::paragraph, Content::preformatted};
  const bool is_block =
      name.starts_with("div") ||
      is_among(name,
               "ab addrLine argument back bibl body byline castItem cell closer dateline docAuthor docDate "
               "docEdition docImprint epigraph figure front head item label lg list note opener p postscript "
               "roleDesc row s salute signed sp speaker stage table titlePart trailer u");
  return {is_block ? Gap::paragraph : Gap::none};
}

Treatment treat_word(const Element& element, Ancestors ancestors) {
  const std::string& name = element.name;
  if (ancestors.empty()) {
    if (!is_among(name, "document footnotes endnotes dataModel")) throw NotText("an office document");
    return {.content = Content::ignored};
  }
  if (name == "t") return {.content = Content::shown};
  if (name == "p") return {Gap::paragraph};
  // Fallback repeats a text box for older programs.
  if (is_among(name, "pPr rPrChange del moveFrom Fallback rt")) return {.content = Content::hidden};
  if (is_among(name, "br cr")) return {Gap::line};
  if (is_among(name, "tab ptab noBreakHyphen sym")) return {Gap::space};
  if (name == "vanish" && !is_among(element["val"], "0 false off")) return {.hidden_ancestor = 2};
  // A drop cap is a paragraph of its own, before the rest of its word.
  if (name == "framePr" && is_among(element["dropCap"], "drop margin")) return {.joined_ancestor = 2};
  if (name == "docPartGallery" && element["val"] == "Table of Contents") return {.hidden_ancestor = 3};
  return {};
}

Treatment treat_odt(const Element& element, Ancestors ancestors) {
  const std::string& name = element.name;
  if (ancestors.empty()) return {.content = Content::ignored};
  if (is_among(name, "p h")) return {Gap::paragraph, Content::shown};
  if (name == "line-break") return {Gap::line};
  if (is_among(name, "s tab")) return {Gap::space};
  // `title` and `desc` describe a picture, but a paragraph's own `title` is a field that shows the book's.
  if (is_among(name,
               "annotation binary-data desc hidden-text note-citation ruby-text script table-of-content "
               "tracked-changes") ||
      (name == "title" && !is_among(ancestors.back(), "p h span"))) {
    return {.content = Content::hidden};
  }
  return {};
}

}  // namespace

const Dialect tei{Syntax::xml, treat_tei};
const Dialect word_part{Syntax::xml, treat_word};
const Dialect odt_content{Syntax::xml, treat_odt};

}  // namespace ballpark

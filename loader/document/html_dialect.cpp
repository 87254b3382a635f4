#include <algorithm>

#include "document/dialects.hpp"
#include "input/ascii.hpp"

namespace ballpark {
namespace {

using ascii::is_among;

// By its ARIA role, or its epub:type.
bool is_a(const Element& element, std::string_view role) {
  return is_among(role, element["type"]) ||
         (element.has("role") && is_among(std::string("doc-").append(role), element["role"]));
}

bool is_styled_away(const Element& element) {
  std::string style = ascii::lowered(element["style"]);
  std::erase(style, ' ');
  return element.has("hidden") || style.find("display:none") != std::string::npos ||
         style.find("visibility:hidden") != std::string::npos;
}

Gap gap_around(const Element& element) {
  const std::string& name = element.name;
  if (name == "br") return Gap::line;
  if (is_among(
          name,
          "p div address article aside blockquote body caption center dd details dialog dir dl dt fieldset "
          "figcaption figure footer form h1 h2 h3 h4 h5 h6 header hgroup hr legend li listing main menu nav "
          "ol plaintext pre section summary table tr ul xmp")) {
    return Gap::paragraph;
  }
  // A style sheet moves page numbers to the margin.
  const bool is_page_number = is_a(element, "pagebreak") || is_among("pagenum", element["class"]);
  const bool is_box = is_among(name, "td th button img input math mi mn mo mtext option q svg text textarea");
  return is_page_number || is_box ? Gap::space : Gap::none;
}

Treatment treat_meta(const Element& element) {
  const std::string name = ascii::lowered(element[element.has("name") ? "name" : "http-equiv"]);
  const std::string_view value = element["content"];
  if (is_among(name, "author dc.creator dcterms.creator")) {
    return {.field = &Metadata::author, .value = value};
  }
  if (is_among(name, "dc.title dcterms.title")) return {.field = &Metadata::title, .value = value};
  if (is_among(name, "content-language dc.language dcterms.language")) {
    return {.field = &Metadata::language, .value = value};
  }
  return {};
}

Treatment treat_html(const Element& element, Ancestors ancestors) {
  const std::string& name = element.name;
  if (name == "html" && !element["lang"].empty()) {
    return {.field = &Metadata::language, .value = element["lang"]};
  }
  if (name == "meta") return treat_meta(element);
  if (name == "title" && !ancestors.empty() && ancestors.back() == "head") {
    return {.content = Content::hidden, .field = &Metadata::title};
  }
  const bool is_closed_dialog = name == "dialog" && !element.has("open");
  if (is_styled_away(element) || is_closed_dialog ||
      is_among(name,
               "annotation annotation-xml audio canvas case datalist desc iframe "
               "metadata noembed noframes noscript rp rt script style template title video")) {
    return {.content = Content::hidden};
  }
  const bool is_navigation =
      name == "nav" || is_among(element["role"], "navigation banner") || is_a(element, "toc");
  if (is_navigation || is_a(element, "noteref") || is_a(element, "backlink")) {
    return {std::max(gap_around(element), Gap::space), Content::hidden};
  }
  return {gap_around(element),
          is_among(name, "pre listing plaintext xmp") ? Content::preformatted : Content::inherited};
}

// A <header> outside any section is the site's banner. Project Gutenberg's is left for the stripper to read.
Treatment treat_web_page(const Element& element, Ancestors ancestors) {
  const auto is_section = [](const std::string& name) {
    return is_among(name, "article aside main section");
  };
  if (element.name == "header" && std::ranges::none_of(ancestors, is_section) &&
      !is_among("pg-boilerplate", element["class"])) {
    return {Gap::paragraph, Content::hidden};
  }
  return treat_html(element, ancestors);
}

}  // namespace

const Dialect web_page{Syntax::html, treat_web_page};
const Dialect xhtml_page{Syntax::xhtml, treat_web_page};
const Dialect epub_chapter{Syntax::xhtml, treat_html};

}  // namespace ballpark

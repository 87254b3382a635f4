#include "document/markup.hpp"

#include <fmt/core.h>
#include <libxml/HTMLparser.h>
#include <libxml/parser.h>

#include <algorithm>
#include <exception>
#include <memory>

#include "document/html_source.hpp"
#include "document/xml_entities.hpp"
#include "input/input_name.hpp"

namespace ballpark {
namespace {

// Past these, libxml2's time grows with the square of the input.
constexpr int max_names = 20'000;
constexpr int max_attribute_slots = 10'000;

const char* chars(const xmlChar* text) { return text == nullptr ? "" : reinterpret_cast<const char*>(text); }

std::string without_prefix(std::string_view name) { return std::string(name.substr(name.rfind(':') + 1)); }

class Parser {
 public:
  Parser(Source& utf8, MarkupHandler& handler) : bytes_(utf8), handler_(handler) {}

  Warnings parse(Syntax syntax) {
    const bool is_html = syntax == Syntax::html;
    const std::unique_ptr<xmlParserCtxt, void (*)(xmlParserCtxt*)> context(
        is_html ? htmlNewParserCtxt() : xmlNewParserCtxt(), xmlFreeParserCtxt);
    if (!context) throw std::bad_alloc();
    context_ = context.get();
    context->_private = this;
    *context->sax = is_html ? html_callbacks() : xml_callbacks();
    xmlFreeDoc(is_html ? htmlCtxtReadIO(context_, read, nullptr, this, nullptr, "UTF-8",
                                        HTML_PARSE_RECOVER | HTML_PARSE_NONET | HTML_PARSE_IGNORE_ENC)
                       : xmlCtxtReadIO(context_, read, nullptr, this, nullptr, "UTF-8",
                                       XML_PARSE_NOENT | XML_PARSE_NONET | XML_PARSE_IGNORE_ENC));
    if (failure_) std::rethrow_exception(failure_);
    // The HTML parser forgives every error, but may yet give up.
    if (!bytes_.peek_piece().empty()) throw InputError("the markup cannot be read to its end");
    for (; depth_ > 0; --depth_) handler_.close();
    if (entities_.unread_count() == 0) return {};
    return {Warning("entities that the file does not give as plain text were left out",
                    fmt::format(" ({} in all)", entities_.unread_count()))};
  }

 private:
  static Parser& of(void* context) {
    return *static_cast<Parser*>(static_cast<xmlParserCtxt*>(context)->_private);
  }

  // No exception may cross libxml2's frames. After the first, the input ends and events are ignored.
  template <class Action>
  void guarded(Action action) {
    try {
      if (!failure_) action();
    } catch (...) {
      failure_ = std::current_exception();
    }
  }

  // The parser looks ahead without asking for more, so every read is a full one.
  static int read(void* self, char* buffer, int size) {
    Parser& parser = *static_cast<Parser*>(self);
    std::string_view bytes;
    parser.guarded([&] {
      if (xmlDictSize(parser.context_->dict) > max_names || parser.context_->maxatts > max_attribute_slots) {
        throw InputError("the markup has more names, or a tag more attributes, than the limit");
      }
      bytes = parser.bytes_.peek(static_cast<size_t>(size));
    });
    std::ranges::copy(bytes, buffer);
    parser.bytes_.consume(bytes.size());
    return static_cast<int>(bytes.size());
  }

  template <class AddAttributes>
  void open(const xmlChar* name, AddAttributes add_attributes) {
    guarded([&] {
      if (++depth_ > max_markup_depth) {
        throw InputError(fmt::format("the markup is nested more than {} deep", max_markup_depth));
      }
      Element element{without_prefix(chars(name))};
      add_attributes(element.attributes);
      handler_.open(element);
    });
  }

  void close() {
    if (depth_ == 0) return;
    --depth_;
    guarded([this] { handler_.close(); });
  }

  static xmlSAXHandler text_callbacks() {
    xmlSAXHandler callbacks{};
    callbacks.initialized = XML_SAX2_MAGIC;
    callbacks.characters = callbacks.ignorableWhitespace =
        callbacks.cdataBlock = [](void* context, const xmlChar* text, int size) {
          Parser& parser = of(context);
          parser.guarded([&] { parser.handler_.text({chars(text), static_cast<size_t>(size)}); });
        };
    return callbacks;
  }

  static xmlSAXHandler html_callbacks() {
    xmlSAXHandler callbacks = text_callbacks();
    callbacks.startElement = [](void* context, const xmlChar* name, const xmlChar** pairs) {
      of(context).open(name, [&](auto& attributes) {
        for (; pairs != nullptr && pairs[0] != nullptr; pairs += 2) {
          attributes.emplace_back(without_prefix(chars(pairs[0])), chars(pairs[1]));
        }
      });
    };
    callbacks.endElement = [](void* context, const xmlChar*) { of(context).close(); };
    callbacks.serror = [](void*, auto) {};
    return callbacks;
  }

  static xmlSAXHandler xml_callbacks() {
    xmlSAXHandler callbacks = text_callbacks();
    // An attribute is five pointers: its name, prefix and namespace, and the start and end of its value.
    callbacks.startElementNs = [](void* context, const xmlChar* name, const xmlChar*, const xmlChar*, int,
                                  const xmlChar**, int count, int, const xmlChar** parts) {
      of(context).open(name, [&](auto& attributes) {
        for (; count > 0; --count, parts += 5) {
          attributes.emplace_back(chars(parts[0]), std::string(parts[3], parts[4]));
        }
      });
    };
    callbacks.endElementNs = [](void* context, const xmlChar*, const xmlChar*, const xmlChar*) {
      of(context).close();
    };
    callbacks.entityDecl = [](void* context, const xmlChar* name, int type, const xmlChar*, const xmlChar*,
                              xmlChar* text) {
      Parser& parser = of(context);
      if (type == XML_INTERNAL_GENERAL_ENTITY) {
        parser.guarded([&] { parser.entities_.declare(chars(name), chars(text)); });
      }
    };
    callbacks.getEntity = [](void* context, const xmlChar* name) {
      Parser& parser = of(context);
      xmlEntity* entity = nullptr;
      parser.guarded([&] { entity = parser.entities_.general(chars(name), parser.depth_ > 0); });
      return entity;
    };
    callbacks.getParameterEntity = [](void* context, const xmlChar*) {
      return of(context).entities_.empty_parameter();
    };
    callbacks.serror = [](void* context, auto error) {
      if (error->level != XML_ERR_FATAL && error->code != XML_ERR_NO_MEMORY) return;
      of(context).guarded([&] {
        std::string_view message = error->message != nullptr ? error->message : "";
        throw InputError(fmt::format("damaged XML at line {}: {}", error->line,
                                     printable_path(message.substr(0, message.find('\n')))));
      });
    };
    return callbacks;
  }

  Lookahead bytes_;
  MarkupHandler& handler_;
  xmlParserCtxt* context_ = nullptr;
  XmlEntities entities_;
  size_t depth_ = 0;
  std::exception_ptr failure_;
};

}  // namespace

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
  if (syntax == Syntax::xml) return Parser(utf8, handler).parse(syntax);
  HtmlSource html(utf8);
  return Parser(html, handler).parse(syntax);
}

}  // namespace ballpark

#include "document/xml_parser.hpp"

#include <fmt/core.h>
#include <libxml/parser.h>

#include <algorithm>
#include <exception>
#include <memory>

#include "document/xml_entities.hpp"
#include "input/input_name.hpp"

namespace ballpark {
namespace {

// Past these, libxml2's time grows with the square of the input.
constexpr int max_names = 20'000;
constexpr int max_attribute_slots = 10'000;

const char* chars(const xmlChar* text) { return text == nullptr ? "" : reinterpret_cast<const char*>(text); }

class Parser {
 public:
  Parser(Source& utf8, MarkupHandler& handler) : bytes_(utf8), handler_(handler) {}

  Warnings parse() {
    const std::unique_ptr<xmlParserCtxt, void (*)(xmlParserCtxt*)> context(xmlNewParserCtxt(),
                                                                           xmlFreeParserCtxt);
    if (!context) throw std::bad_alloc();
    context_ = context.get();
    context->_private = this;
    *context->sax = callbacks();
    xmlFreeDoc(xmlCtxtReadIO(context_, read, nullptr, this, nullptr, "UTF-8",
                             XML_PARSE_NOENT | XML_PARSE_NONET | XML_PARSE_IGNORE_ENC));
    if (failure_) std::rethrow_exception(failure_);
    if (!bytes_.peek_piece().empty()) throw InputError("the markup cannot be read to its end");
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

  // An attribute is five pointers: its name, prefix and namespace, and the start and end of its value.
  void open(const xmlChar* name, int attribute_count, const xmlChar** parts) {
    Element element{without_prefix(chars(name))};
    for (; attribute_count > 0; --attribute_count, parts += 5) {
      element.attributes.emplace_back(chars(parts[0]), std::string(parts[3], parts[4]));
    }
    handler_.open(element);
  }

  static xmlSAXHandler callbacks() {
    xmlSAXHandler callbacks{};
    callbacks.initialized = XML_SAX2_MAGIC;
    callbacks.characters = callbacks.ignorableWhitespace =
        callbacks.cdataBlock = [](void* context, const xmlChar* text, int size) {
          Parser& parser = of(context);
          parser.guarded([&] { parser.handler_.text({chars(text), static_cast<size_t>(size)}); });
        };
    callbacks.startElementNs = [](void* context, const xmlChar* name, const xmlChar*, const xmlChar*, int,
                                  const xmlChar**, int count, int, const xmlChar** parts) {
      Parser& parser = of(context);
      parser.guarded([&] { parser.open(name, count, parts); });
    };
    callbacks.endElementNs = [](void* context, const xmlChar*, const xmlChar*, const xmlChar*) {
      Parser& parser = of(context);
      parser.guarded([&] { parser.handler_.close(); });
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
      parser.guarded([&] { entity = parser.entities_.general(chars(name), parser.context_->instate); });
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
  std::exception_ptr failure_;
};

}  // namespace

Warnings parse_xml(Source& utf8, MarkupHandler& handler) { return Parser(utf8, handler).parse(); }

}  // namespace ballpark

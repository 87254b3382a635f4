#include "document/xml_entities.hpp"

#include <cstring>

#include "document/named_characters.hpp"

namespace ballpark {
namespace {

constexpr size_t max_entity_size = 1024;

// libxml2 only reads the text of such an entity.
xmlChar* borrowed(const char* text) { return reinterpret_cast<xmlChar*>(const_cast<char*>(text)); }

xmlEntity entity_of(xmlEntityType type, const char* text) {
  xmlEntity entity{};
  entity.type = XML_ENTITY_DECL;
  entity.etype = type;
  entity.name = borrowed("entity");
  // With no `orig`, the parser would leave an allocation there.
  entity.content = entity.orig = borrowed(text);
  entity.length = static_cast<int>(std::strlen(text));
  return entity;
}

}  // namespace

XmlEntities::XmlEntities() : parameter_(entity_of(XML_INTERNAL_PARAMETER_ENTITY, " ")) {}

void XmlEntities::declare(const std::string& name, std::string_view text) {
  if (text.size() <= max_entity_size && text.find_first_of("<&") == std::string_view::npos) {
    declared_.emplace(name, text);
  }
}

xmlEntity* XmlEntities::general(const std::string& name, xmlParserInputState place) {
  const auto declared = declared_.find(name);
  const char* const text = declared != declared_.end() ? declared->second.c_str() : named_character(name);
  if (text == nullptr && place == XML_PARSER_CONTENT) ++unread_count_;
  // In an attribute, libxml2 takes only the first byte of a predefined entity.
  const bool is_read_whole =
      place == XML_PARSER_ATTRIBUTE_VALUE && text != nullptr && std::strpbrk(text, "<&") == nullptr;
  general_ = entity_of(is_read_whole ? XML_INTERNAL_GENERAL_ENTITY : XML_INTERNAL_PREDEFINED_ENTITY,
                       text != nullptr ? text : " ");
  return &general_;
}

}  // namespace ballpark

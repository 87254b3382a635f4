#pragma once

#include <libxml/parser.h>

#include <cstdint>
#include <map>
#include <string>
#include <string_view>

namespace ballpark {

// Answers libxml2's questions about entities, always with plain text. So the parser never opens a file that a
// document names, and one entity never expands to others.
class XmlEntities {
 public:
  XmlEntities();

  void declare(const std::string& name, std::string_view text);

  // One that the document declared as plain text, a named character of HTML, or else a space. Valid until the
  // next call.
  xmlEntity* general(const std::string& name, xmlParserInputState place);
  xmlEntity* empty_parameter() { return &parameter_; }

  // How many references in the text became a space.
  uint64_t unread_count() const { return unread_count_; }

 private:
  std::map<std::string, std::string> declared_;
  xmlEntity general_{};
  xmlEntity parameter_{};
  uint64_t unread_count_ = 0;
};

}  // namespace ballpark

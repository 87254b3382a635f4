#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "input/source.hpp"
#include "input/warning.hpp"

namespace ballpark {

// "type" for epub:type.
std::string without_prefix(std::string_view name);

// Names come without their prefixes, and in HTML in lower case.
struct Element {
  std::string name;
  std::vector<std::pair<std::string, std::string>> attributes{};

  bool has(std::string_view attribute) const;
  // Empty if there is none.
  std::string_view operator[](std::string_view attribute) const;
};

// Every open() is matched by a close(), unless the parse fails.
class MarkupHandler {
 public:
  virtual ~MarkupHandler() = default;

  virtual void open(const Element& element) = 0;
  virtual void close() = 0;
  virtual void text(std::string_view utf8) = 0;
};

enum class Syntax : uint8_t {
  html,   // as a browser reads it, or as xhtml if it starts with an XML declaration
  xhtml,  // XML if it is well formed, and otherwise HTML
  xml,    // must be well formed
};

inline constexpr size_t max_markup_depth = 2048;

// Parses valid UTF-8, whatever encoding it declares. Nothing that it names is opened. Throws
// InputError, and what the source or the handler throws.
Warnings parse_markup(Source& utf8, Syntax syntax, MarkupHandler& handler);

}  // namespace ballpark

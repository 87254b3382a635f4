#pragma once

#include <cstdint>
#include <string_view>

// Which inputs are documents, whose text must be drawn out of markup.
namespace ballpark {

enum class Form : uint8_t {
  plain,  // or nothing that can be read
  html,
  tei,
  package,  // EPUB, DOCX, ODT
};

Form form_by_name(std::string_view path);

// The content decides where it can, and the name where it cannot. Throws InputError for an encrypted DOCX.
Form form_of(std::string_view path, std::string_view head);

}  // namespace ballpark

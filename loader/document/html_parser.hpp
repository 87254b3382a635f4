#pragma once

#include <string>

#include "document/markup.hpp"

namespace ballpark {

// Parses a whole page of valid UTF-8 with Gumbo, by the rules of HTML5. If it was meant as XHTML, an empty
// element such as <title/> still ends where it starts. Throws InputError, and what the handler throws.
void parse_html(std::string page, bool is_meant_as_xhtml, MarkupHandler& handler);

}  // namespace ballpark

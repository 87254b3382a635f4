#pragma once

#include "document/markup.hpp"

namespace ballpark {

// Streams valid UTF-8 through libxml2. Throws InputError, and what the source or the handler throws.
Warnings parse_xml(Source& utf8, MarkupHandler& handler);

}  // namespace ballpark

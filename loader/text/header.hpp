#pragma once

#include "text/metadata.hpp"

// What the lines at the top of a book say of it.

namespace ballpark {

Metadata read_metadata(std::string_view header);

// The value on the first line that reads "Name: value", in any letter case. `name` is lower-case.
std::string header_field(std::string_view header, std::string_view name);

// A document's own metadata, with its gaps filled from a header in its text.
Metadata combined(const Metadata& of_document, const Metadata& of_header);

// True if the text starts as a Project Gutenberg header does, and does not merely mention one.
bool opens_like_a_header(std::string_view text);

}  // namespace ballpark

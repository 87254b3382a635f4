#pragma once

#include <string_view>

namespace ballpark {

// Files of this folder, built into the program.
extern const std::string_view page_css;
extern const std::string_view page_js;

}  // namespace ballpark

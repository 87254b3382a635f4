#pragma once

#include <string_view>

namespace ballpark {

// page.css and page.js, built into the program.
extern const std::string_view page_style;
extern const std::string_view page_script;

}  // namespace ballpark

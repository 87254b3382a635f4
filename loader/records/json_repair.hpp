#pragma once

#include <string>
#include <string_view>

namespace ballpark {

// Mends what programs write in strings and a strict parser refuses: a raw control character gets its escape,
// and half a surrogate pair, which is left where an emoji was cut, becomes U+FFFD.
std::string repaired_json(std::string_view json);

}  // namespace ballpark

#pragma once

namespace ballpark {

// The release, such as "1.3.0".
const char* version();

}  // namespace ballpark

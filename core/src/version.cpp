#include "ballpark/version.hpp"

namespace ballpark {

const char* version() { return BALLPARK_VERSION; }

}  // namespace ballpark

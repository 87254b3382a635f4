#pragma once

#include <cstdint>
#include <optional>

namespace ballpark {

// As many threads as were asked for, or one a core, but no more than a limit on the address space (ulimit -v)
// has room for, if each keeps `bytes_each` of its own.
int64_t thread_count(std::optional<int64_t> asked, int64_t bytes_each);

}  // namespace ballpark

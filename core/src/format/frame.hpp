#pragma once

#include "format/wire.hpp"

// A sketch between its header and its checksum. Unlike to_bytes() and from_bytes(), these also take the
// counters that only an aggregate's state can hold.

namespace ballpark {

void write_sketch(Writer& out, const Sketch& sketch);
Owned<> read_sketch(Host& host, std::string_view bytes);

// For a small HyperLogLog on its way into a large one, which is several times faster if it is not built
// first. False, with nothing changed, for any other sketches.
bool try_merge_unparsed(Sketch& into, std::string_view bytes);

}  // namespace ballpark

#pragma once

#include <string_view>

#include "ballpark/sketch.hpp"

// The stored format, which docs/format.md draws in full.

namespace ballpark {

inline constexpr int format_version = 1;

// Throws Fault::bad_parameter for what the format does not cover: exact and sampled counters, and an Hll
// below precision 4.
Bytes to_bytes(Host& host, const Sketch& sketch);

// The one way in for stored bytes. Throws Fault::bad_bytes unless they are a whole, sound sketch.
Owned<> from_bytes(Host& host, std::string_view bytes);

// Whether the bytes have a sketch's magic number and checksum, as no other value does by chance.
bool is_framed(std::string_view bytes);

// Whether the bytes say that they are a sketch of this kind. They are not checked.
bool claims_kind(std::string_view bytes, Kind kind);

// An aggregate's state, of any kind, on its way between two servers of the same version. Not for storing.
Bytes state_to_bytes(Host& host, const Sketch& state);
Owned<> state_from_bytes(Host& host, std::string_view bytes);

}  // namespace ballpark

#pragma once

#include <optional>
#include <string_view>

#include "ballpark/theta.hpp"

namespace ballpark {

// A row of sketch_and_all as a state of its own, and the step that joins two states.
Owned<> intersection_state(Host& host, std::optional<std::string_view> bytes);
void intersect_states(Owned<>& into, const Sketch& other);

}  // namespace ballpark

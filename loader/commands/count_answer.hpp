#pragma once

#include "ballpark/sketch.hpp"
#include "commands/count.hpp"

namespace ballpark {

// Prints what the options ask of the final sketch: a number, its bounds or the top. Throws if it cannot tell.
void print_answer(const Sketch& sketch, const CountOptions& options);

}  // namespace ballpark

#pragma once

#include <string_view>
#include <vector>

#include "ballpark/parameter.hpp"

namespace ballpark {

// Numbers between commas, each a decimal (0.5), a fraction (1/16) or a square root (sqrt2, sqrt(2)).
// Throws std::invalid_argument, naming the range, for one that the parameter does not take.
std::vector<double> parse_parameter_list(std::string_view list, const Parameter& parameter);

}  // namespace ballpark

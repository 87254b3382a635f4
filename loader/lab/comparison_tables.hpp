#pragma once

#include <vector>

#include "lab/comparison.hpp"
#include "output/table.hpp"

namespace ballpark {

// The tables distinct, total, top and top_items.
std::vector<Table> comparison_tables(const Comparison& comparison);

}  // namespace ballpark

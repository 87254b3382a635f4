#pragma once

#include <vector>

#include "lab/comparison.hpp"
#include "output/table.hpp"

namespace ballpark {

// The tables distinct, total, top and top_items, and for a column of numbers, quantiles.
std::vector<Table> comparison_tables(const Comparison& comparison, Format format = Format::table);

}  // namespace ballpark

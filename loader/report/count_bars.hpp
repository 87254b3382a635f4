#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "report/chart.hpp"

namespace ballpark {

// A chart with a row for each item, and in it a bar for the exact count and one for the estimate.
Chart count_bars(std::string id, std::string title, std::string estimate_name);

// An item with no estimate gets the one bar.
void add_count_bars(Chart& chart, const std::string& item, int64_t exact, std::optional<int64_t> estimate,
                    std::optional<int64_t> lower);

}  // namespace ballpark

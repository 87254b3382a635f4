#include "report/count_bars.hpp"

#include <utility>

namespace ballpark {

Chart count_bars(std::string id, std::string title, std::string estimate_name) {
  return {std::move(id),
          std::move(title),
          {"count"},
          {"item", AxisScale::category},
          {{"exact", Mark::bars, 0}, {std::move(estimate_name), Mark::bars, 1}}};
}

void add_count_bars(Chart& chart, const std::string& item, int64_t exact, std::optional<int64_t> estimate,
                    std::optional<int64_t> lower) {
  const auto row = static_cast<double>(chart.y.categories.size());
  chart.y.categories.push_back(item);
  chart.series[0].points.push_back({static_cast<double>(exact), row});
  if (!estimate || !lower) return;
  chart.series[1].points.push_back(
      {static_cast<double>(*estimate), row, "at least " + worded(static_cast<double>(*lower))});
}

}  // namespace ballpark

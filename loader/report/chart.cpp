#include "report/chart.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "lab/measures.hpp"
#include "report/html.hpp"

namespace ballpark {
namespace {

Ruler ruler_for(const Chart& chart, const Axis& axis, double ChartPoint::*coordinate) {
  Spread values;
  for (const Series& series : chart.series) {
    for (const ChartPoint& point : series.points) values.add(point.*coordinate);
  }
  return {axis, values.min(), values.max()};
}

const char* class_of(Mark mark) {
  return std::array{"line", "theory", "dots", "bars"}.at(static_cast<size_t>(mark));
}

class Plot {
 public:
  explicit Plot(const Chart& chart)
      : chart_(chart),
        x_(ruler_for(chart, chart.x, &ChartPoint::x)),
        y_(ruler_for(chart, chart.y, &ChartPoint::y)),
        has_rows_(chart.y.scale == AxisScale::category) {}

  std::string html() const {
    std::string marks;
    for (size_t index = 0; index < chart_.series.size(); ++index) {
      const Series& series = chart_.series[index];
      marks +=
          fmt::format(R"(<g class="{} c{}" data-colour="{}">{})", class_of(series.mark), series.colour,
                      series.colour, series.mark == Mark::bars ? bars(index) : path(series) + dots(series));
      marks += "</g>\n";
    }
    const std::string shape =
        has_rows_ ? fmt::format(R"(class="plot rows" style="--rows:{}")", chart_.y.categories.size())
                  : R"(class="plot")";
    return fmt::format(R"(<div class="y-title">{}</div><div {}><div class="area">{}
<svg role="img" aria-label="{}">{}
{}</svg></div></div><div class="x-title">{}</div>)",
                       escaped(chart_.y.title), shape, labels(), escaped(chart_.title), grid(), marks,
                       escaped(chart_.x.title));
  }

 private:
  double left(double x) const { return x_.percent_along(x); }
  // Rows read downwards, and numbers upwards.
  double top(double y) const { return has_rows_ ? y_.percent_along(y) : 100 - y_.percent_along(y); }

  std::string labels() const {
    std::string html;
    for (const double tick : x_.ticks()) {
      html += fmt::format(R"(<span class="x-label" style="left:{:.2f}%">{}</span>)", left(tick),
                          escaped(chart_.x.label(tick)));
    }
    for (const double tick : y_.ticks()) {
      html += fmt::format(R"(<span class="y-label" style="top:{:.2f}%">{}</span>)", top(tick),
                          escaped(chart_.y.label(tick)));
    }
    return html;
  }

  std::string grid() const {
    std::string lines;
    if (chart_.x.scale != AxisScale::category) {
      for (const double tick : x_.ticks()) {
        lines += fmt::format(R"(<line x1="{0:.2f}%" x2="{0:.2f}%" y2="100%"/>)", left(tick));
      }
    }
    if (!has_rows_) {
      for (const double tick : y_.ticks()) {
        lines += fmt::format(R"(<line y1="{0:.2f}%" y2="{0:.2f}%" x2="100%"/>)", top(tick));
      }
    }
    return R"(<g class="grid">)" + lines + "</g>";
  }

  std::string tip(const Series& series, const ChartPoint& point) const {
    const std::string x = escaped(chart_.x.title + ": " + chart_.x.label(point.x));
    const std::string y = escaped(chart_.y.title + ": " + chart_.y.label(point.y));
    return fmt::format(R"(data-tip="{}&#10;{}&#10;{}{}{}")", escaped(series.name), has_rows_ ? y : x,
                       has_rows_ ? x : y, point.note.empty() ? "" : "&#10;", escaped(point.note));
  }

  // A polyline takes no percentages, so it is drawn in a square that stretches.
  std::string path(const Series& series) const {
    if (series.mark == Mark::dots) return "";
    std::string points;
    for (const ChartPoint& point : series.points) {
      points += fmt::format("{:.2f},{:.2f} ", left(point.x), top(point.y));
    }
    return R"(<svg viewBox="0 0 100 100" preserveAspectRatio="none"><polyline points=")" + points +
           R"("/></svg>)";
  }

  std::string dots(const Series& series) const {
    std::string circles;
    for (const ChartPoint& point : series.points) {
      circles += fmt::format(R"(<circle cx="{:.2f}%" cy="{:.2f}%" r="3" {}/>)", left(point.x), top(point.y),
                             tip(series, point));
    }
    return circles;
  }

  std::string bars(size_t index) const {
    constexpr double filled_share = 0.8;
    const Series& series = chart_.series[index];
    const double thickness =
        filled_share / static_cast<double>(chart_.side_by_side ? chart_.series.size() : 1);
    const double offset = static_cast<double>(chart_.side_by_side ? index : 0) * thickness - filled_share / 2;
    std::string rectangles;
    for (const ChartPoint& point : series.points) {
      const double x1 = left(has_rows_ ? 0 : point.x + offset);
      const double x2 = left(has_rows_ ? point.x : point.x + offset + thickness);
      const double y1 = top(has_rows_ ? point.y + offset : point.y);
      const double y2 = top(has_rows_ ? point.y + offset + thickness : 0);
      rectangles += fmt::format(R"(<rect x="{:.2f}%" y="{:.2f}%" width="{:.2f}%" height="{:.2f}%" {}/>)", x1,
                                y1, x2 - x1, y2 - y1, tip(series, point));
    }
    return rectangles;
  }

  const Chart& chart_;
  Ruler x_;
  Ruler y_;
  bool has_rows_;
};

// A dashed line in a series' own colour belongs to that series, and one grey entry explains them all.
std::string legend_html(const Chart& chart) {
  std::string entries;
  bool has_theory = false;
  for (const Series& series : chart.series) {
    if (series.mark == Mark::theory && series.colour != 0) {
      has_theory = true;
      continue;
    }
    entries += fmt::format(R"(<button class="{} c{}" data-colour="{}" aria-pressed="true">{}</button>)",
                           class_of(series.mark), series.colour, series.colour, escaped(series.name));
  }
  return R"(<div class="legend">)" + entries +
         (has_theory ? R"(<span class="theory c0">theory</span>)" : "") + "</div>";
}

}  // namespace

void Chart::add_with_theory(Series measured, std::vector<ChartPoint> theory) {
  Series dashed{measured.name + ", theory", Mark::theory, measured.colour, std::move(theory)};
  series.insert(series.end(), {std::move(measured), std::move(dashed)});
}

std::string figure_html(Chart chart) {
  for (Series& series : chart.series) {
    std::erase_if(series.points, [&](const ChartPoint& point) {
      return !chart.x.can_show(point.x) || !chart.y.can_show(point.y);
    });
  }
  std::erase_if(chart.series, [](const Series& series) { return series.points.empty(); });
  if (chart.series.empty()) return "";
  return fmt::format("<figure id=\"{}\"><h3>{}</h3>{}\n{}\n<figcaption>{}</figcaption></figure>\n", chart.id,
                     escaped(chart.title), legend_html(chart), Plot(chart).html(), escaped(chart.caption));
}

}  // namespace ballpark

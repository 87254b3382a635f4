#pragma once

#include <string>
#include <vector>

#include "report/axis.hpp"

namespace ballpark {

// Bars need one category axis, and grow along the other.
enum class Mark { line, theory, dots, bars };

struct ChartPoint {
  double x;
  double y;
  std::string note = {};  // one more line for the tooltip
};

// The page has this many colours, numbered from 1. Colour 0 is grey.
inline constexpr size_t chart_colours = 6;

struct Series {
  std::string name;
  Mark mark;
  size_t colour;
  std::vector<ChartPoint> points = {};
};

struct Chart {
  std::string id;
  std::string title;
  Axis x;
  Axis y;
  std::vector<Series> series = {};
  std::string caption = {};
  bool side_by_side = true;  // false when each category has a bar of one series only

  // Adds the series, and a dashed line in its colour.
  void add_with_theory(Series measured, std::vector<ChartPoint> theory);
};

// A figure that fits any width with no script: marks are placed in percent, and labels keep their size.
// Points that the axes cannot show are left out, and a chart with no point left gives nothing.
std::string figure_html(Chart chart);

}  // namespace ballpark

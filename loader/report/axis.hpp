#pragma once

#include <string>
#include <vector>

namespace ballpark {

enum class AxisScale { linear, log, category };
enum class Quantity { count, number, percent, bytes };

struct Axis {
  std::string title;
  AxisScale scale = AxisScale::linear;
  Quantity quantity = Quantity::count;
  std::vector<std::string> categories = {};  // a value on a category axis is an index into these

  // False for what is not a number, and for zero on a log scale.
  bool can_show(double value) const;
  std::string label(double value) const;
};

// A value as a person reads it: 12,345 or 0.47% or 16 KiB.
std::string worded(double value, Quantity quantity = Quantity::count);

// An axis fitted around some values, between round numbers. A linear one starts at zero.
class Ruler {
 public:
  Ruler(const Axis& axis, double least, double most);

  // From 0 to 100.
  double percent_along(double value) const;
  const std::vector<double>& ticks() const { return ticks_; }

 private:
  void fit_linear(double most, bool whole_numbers);
  void fit_log(double least, double most, bool binary);

  bool logarithmic_;
  double start_ = 0;
  double end_ = 1;
  std::vector<double> ticks_;
};

}  // namespace ballpark

#include "report/axis.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "output/table.hpp"

namespace ballpark {
namespace {

// More labels than this collide on a phone.
constexpr int most_intervals = 5;

// Three significant digits, but every digit before the point.
std::string digits_of(double value) {
  const int decimals =
      value == 0 ? 0 : std::clamp(2 - static_cast<int>(std::floor(std::log10(std::abs(value)))), 0, 9);
  std::string digits = display(value, {"", Style::plain, decimals});
  if (decimals > 0) digits.erase(digits.find_last_not_of('0') + 1);
  if (digits.ends_with('.')) digits.pop_back();
  return digits;
}

// Step 0 is 1, and the steps after it are 2, 5, 10, 20 and so on.
double round_number(int step) {
  const double decade = std::floor(step / 3.0);
  return std::array{1, 2, 5}.at(static_cast<size_t>(step - 3 * decade)) * std::pow(10.0, decade);
}

// The first step whose round number is at least `value`.
int step_reaching(double value) {
  int step = 3 * static_cast<int>(std::floor(std::log10(value)));
  while (round_number(step) < value * (1 - 1e-9)) ++step;
  return step;
}

}  // namespace

bool Axis::can_show(double value) const {
  return std::isfinite(value) && (scale != AxisScale::log || value > 0);
}

std::string Axis::label(double value) const {
  return scale == AxisScale::category ? categories.at(static_cast<size_t>(value)) : worded(value, quantity);
}

std::string worded(double value, Quantity quantity) {
  // As when a stored sketch lists an item whose rows have since been deleted.
  if (!std::isfinite(value)) return "undefined";
  if (quantity == Quantity::percent) return digits_of(100 * value) + "%";
  if (quantity != Quantity::bytes) return digits_of(value);
  constexpr std::array units{"B", "KiB", "MiB", "GiB"};
  size_t unit = 0;
  for (; value >= 1024 && unit + 1 < units.size(); ++unit) value /= 1024;
  return fmt::format("{} {}", digits_of(value), units[unit]);
}

Ruler::Ruler(const Axis& axis, double least, double most) : logarithmic_(axis.scale == AxisScale::log) {
  if (logarithmic_) {
    fit_log(least, most, axis.quantity == Quantity::bytes);
  } else if (axis.scale == AxisScale::linear) {
    fit_linear(most > 0 ? most : 1, axis.quantity == Quantity::count);
  } else {
    start_ = -0.5;
    end_ = static_cast<double>(axis.categories.size()) - 0.5;
    for (size_t index = 0; index < axis.categories.size(); ++index) {
      ticks_.push_back(static_cast<double>(index));
    }
  }
}

void Ruler::fit_linear(double most, bool whole_numbers) {
  const double interval =
      std::max(round_number(step_reaching(most / most_intervals)), whole_numbers ? 1.0 : 0.0);
  const auto intervals = static_cast<int>(std::ceil(most / interval - 1e-9));
  for (int tick = 0; tick <= intervals; ++tick) ticks_.push_back(tick * interval);
  end_ = intervals * interval;
}

void Ruler::fit_log(double least, double most, bool binary) {
  const auto value_of = [&](int step) { return binary ? std::ldexp(1, step) : round_number(step); };
  const auto reaching = [&](double value) {
    return binary ? static_cast<int>(std::ceil(std::log2(value))) : step_reaching(value);
  };
  const int first = reaching(least * (1 + 1e-6)) - 1;
  const int last = std::max(reaching(most), first + 1);
  start_ = value_of(first);
  end_ = value_of(last);

  // Three steps make a decade, so a longer stride is a multiple of three.
  int stride = 1;
  while (last - first > most_intervals * stride) stride += binary ? 1 : 3 - stride % 3;
  for (int step = first; step <= last; ++step) {
    if (step % stride == 0) ticks_.push_back(value_of(step));
  }
}

double Ruler::percent_along(double value) const {
  return 100 * (logarithmic_ ? std::log(value / start_) / std::log(end_ / start_)
                             : (value - start_) / (end_ - start_));
}

}  // namespace ballpark

#include "lab/parameter_list.hpp"

#include <fmt/core.h>

#include <stdexcept>

#include "input/number.hpp"
#include "lab/measures.hpp"

namespace ballpark {
namespace {

double decimal_of(std::string_view text) { return parse_number<double>(text).value_or(no_figure); }

double number_of(std::string_view text) {
  if (constexpr std::string_view root = "sqrt"; text.starts_with(root)) {
    text.remove_prefix(root.size());
    if (text.starts_with('(') && text.ends_with(')')) text = text.substr(1, text.size() - 2);
    return std::sqrt(decimal_of(text));
  }
  const size_t slash = text.find('/');
  if (slash == std::string_view::npos) return decimal_of(text);
  return decimal_of(text.substr(0, slash)) / decimal_of(text.substr(slash + 1));
}

}  // namespace

std::vector<double> parse_parameter_list(std::string_view list, const Parameter& parameter) {
  std::vector<double> values;
  for (size_t start = 0; start <= list.size();) {
    const std::string_view text = list.substr(start, list.find(',', start) - start);
    const double value = values.emplace_back(number_of(text));
    const bool right_type = parameter.type == Parameter::Type::real || value == std::floor(value);
    if (!(right_type && value >= parameter.least && value <= parameter.most)) {
      throw std::invalid_argument(fmt::format("each value must be {}, not '{}'", parameter.range, text));
    }
    start += text.size() + 1;
  }
  return values;
}

}  // namespace ballpark

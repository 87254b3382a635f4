#include "records/json_names.hpp"

#include <algorithm>

#include "input/ascii.hpp"

namespace ballpark {

NameFit fit_of(std::string_view name, std::span<const JsonStep> steps) {
  if (steps.empty()) return name.empty() ? NameFit::exact : NameFit::leads_further;
  const auto after = [&](std::string_view part) {
    if (!name.starts_with('.')) return NameFit::none;
    std::string_view rest = name.substr(1);
    const std::string_view start = rest.substr(0, part.size());
    if (!std::ranges::equal(start, part, {}, ascii::to_lower, ascii::to_lower)) return NameFit::none;
    rest.remove_prefix(part.size());
    if (!rest.empty() && !rest.starts_with('.')) return NameFit::none;
    return std::min(fit_of(rest, steps.subspan(1)), start == part ? NameFit::exact : NameFit::but_for_case);
  };
  const JsonStep& step = steps.front();
  if (!step.is_element()) return after(step.key);
  const bool may_be_number = name.size() > 1 && ascii::is_digit(name[1]);
  return std::max(fit_of(name, steps.subspan(1)),
                  may_be_number ? after(std::to_string(step.element)) : NameFit::none);
}

std::string dotted_name(std::span<const JsonStep> steps) {
  std::string name;
  for (const JsonStep& step : steps) {
    if (!step.is_element()) name.append(&step == steps.data() ? "" : ".").append(step.key);
  }
  return name;
}

}  // namespace ballpark

#include "records/record_reader.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "output/printable.hpp"

namespace ballpark {
namespace {

std::string listed(std::span<const std::string> names) {
  constexpr size_t most = 50;
  constexpr size_t widest = 40;
  std::string text;
  for (const std::string& name : names.first(std::min(names.size(), most))) {
    text += fmt::format("{}'{}'", text.empty() ? "" : ", ", shortened(printable(name), widest));
  }
  return names.size() > most ? text + " and more" : text;
}

}  // namespace

UnknownColumn::UnknownColumn(const std::string& name, std::span<const std::string> those_there_are,
                             std::string_view advice)
    : InputError(fmt::format("it has no column '{}'{}{}{}", name,
                             those_there_are.empty() ? "" : "; its columns are ", listed(those_there_are),
                             advice)) {}

void refuse_long_record(int64_t line) {
  throw InputError(
      fmt::format("the record at line {} is longer than the limit of {} MiB", line, max_record_size >> 20U));
}

void Sightings::tell(const std::string& what, Warnings& warnings) const {
  if (count > 0) {
    warnings.emplace_back(what, fmt::format(" ({} in all, the first at line {})", count, first_line));
  }
}

}  // namespace ballpark

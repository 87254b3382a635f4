#include "output/warning_log.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "output/console.hpp"
#include "output/joined.hpp"

namespace ballpark {
namespace {

constexpr size_t most_names = 3;

void write_in_full(const std::string& subject, const Warning& warning) {
  write_message(fmt::format("{}: {}", subject, warning.text));
}

}  // namespace

void WarningLog::add(const std::string& subject, const Warning& warning) {
  if (verbose_) return write_in_full(subject, warning);
  auto kind = std::ranges::find(kinds_, warning.kind,
                                [](const Kind& known) -> const std::string& { return known.first.kind; });
  if (kind == kinds_.end()) kind = kinds_.insert(kind, {warning});
  if (kind->subjects.size() < most_names) kind->subjects.push_back(subject);
  ++kind->count;
}

void WarningLog::flush() {
  bool left_some_out = false;
  for (const auto& [first, subjects, count] : kinds_) {
    if (count == 1) {
      write_in_full(subjects.front(), first);
      continue;
    }
    const int64_t unnamed = count - std::ssize(subjects);
    left_some_out = left_some_out || unnamed > 0 || first.text != first.kind;
    write_message(fmt::format("{} ({} times): {}{}", first.kind, count, joined(subjects),
                              unnamed > 0 ? fmt::format(" and {} more", unnamed) : ""));
  }
  if (left_some_out) write_message("--verbose gives every warning in full");
  kinds_.clear();
}

}  // namespace ballpark

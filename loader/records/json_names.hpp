#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

// How a column's name, such as user.id, finds a value in a JSON record.
namespace ballpark {

// One step from a record to a value in it.
struct JsonStep {
  std::string_view key;
  int64_t element = -1;  // of a list, in place of a key

  bool is_element() const { return element >= 0; }
};

// How a name fits the steps to a value, from worst to best.
enum class NameFit : uint8_t { none, leads_further, but_for_case, exact };

// Each part of the name follows a dot, and a key may hold dots itself. A name may give an element's number,
// or pass through the list to every element.
NameFit fit_of(std::string_view name, std::span<const JsonStep> steps);

// The keys of the steps, with dots between them.
std::string dotted_name(std::span<const JsonStep> steps);

}  // namespace ballpark

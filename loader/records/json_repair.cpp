#include "records/json_repair.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdint>

#include "input/number.hpp"

namespace ballpark {
namespace {

constexpr size_t unicode_escape_size = 6;
constexpr uint32_t high_half = 0xd800;
constexpr uint32_t low_half = 0xdc00;

bool starts_with_half(std::string_view text, uint32_t half) {
  if (!text.starts_with("\\u") || text.size() < unicode_escape_size) return false;
  return (parse_number<uint32_t>(text.substr(2, 4), 16).value_or(0) & 0xfc00U) == half;
}

}  // namespace

std::string repaired_json(std::string_view json) {
  std::string repaired;
  bool is_in_string = false;
  while (!json.empty()) {
    const char byte = json.front();
    size_t size = byte == '\\' ? 2 : 1;
    if (starts_with_half(json, high_half) && starts_with_half(json.substr(unicode_escape_size), low_half)) {
      size = 2 * unicode_escape_size;
      repaired += json.substr(0, size);
    } else if (starts_with_half(json, high_half) || starts_with_half(json, low_half)) {
      size = unicode_escape_size;
      repaired += "\\ufffd";
    } else if (is_in_string && static_cast<uint8_t>(byte) < ' ') {
      repaired += fmt::format("\\u{:04x}", static_cast<uint8_t>(byte));
    } else {
      is_in_string = is_in_string != (byte == '"');
      repaired += json.substr(0, size);
    }
    json.remove_prefix(std::min(size, json.size()));
  }
  return repaired;
}

}  // namespace ballpark

#include "input/input_name.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "input/number.hpp"
#include "input/utf8.hpp"

namespace ballpark {
namespace {

namespace fs = std::filesystem;

std::string unescaped(std::string path) {
  for (size_t at = path.find("\\x"); at != std::string::npos; at = path.find("\\x", at + 1)) {
    if (const auto byte = parse_number<uint8_t>(path.substr(at + 2, 2), 16)) {
      path.replace(at, 4, 1, static_cast<char>(*byte));
    }
  }
  return path;
}

// A file that cannot be looked at, for want of permission say, may well be there.
bool is_absent(const fs::path& path) {
  std::error_code error;
  return fs::status(path, error).type() == fs::file_type::not_found && error != std::errc::not_a_directory;
}

}  // namespace

bool is_gone(const std::string& location) {
  return location.starts_with('/') && is_absent(location) && is_absent(unescaped(location));
}

std::string printable_path(std::string_view bytes) {
  std::string printable;
  utf8::for_each_character(bytes, [&](int32_t code, std::string_view character) {
    if (code >= ' ' && (code < 0x7f || code >= 0xa0)) {
      printable += character;
    } else {
      for (const char byte : character) printable += fmt::format("\\x{:02x}", static_cast<uint8_t>(byte));
    }
  });
  return printable;
}

InputName InputName::member(std::string_view name) const {
  const std::string suffix = fmt::format("/{}", printable_path(name));
  return {path + suffix, location + suffix};
}

}  // namespace ballpark

#include "output/console.hpp"

#include <fmt/core.h>
#include <unicode/uchar.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <mutex>
#include <system_error>

#include "input/utf8.hpp"

namespace ballpark {
namespace {

// Calls visit(code point, its bytes). A stray byte has a negative code point.
template <class Visitor>
void for_each_character(std::string_view text, Visitor visit) {
  while (!text.empty()) {
    const auto [code, used] = utf8::decode(text, 0);
    const size_t size = code < 0 ? 1 : used;
    visit(code, text.substr(0, size));
    text.remove_prefix(size);
  }
}

std::string escaped(std::string_view text, bool (*needs_escape)(UChar32)) {
  std::string result;
  for_each_character(text, [&](UChar32 code, std::string_view bytes) {
    if (code < 0) {
      result += fmt::format("\\x{:02x}", static_cast<uint8_t>(bytes.front()));
    } else if (needs_escape(code)) {
      result += fmt::format("\\u{:04x}", code);
    } else {
      result += bytes;
    }
  });
  return result;
}

bool steers_terminal(UChar32 code) {
  return u_charType(code) == U_CONTROL_CHAR || u_hasBinaryProperty(code, UCHAR_BIDI_CONTROL) != 0;
}

// Replaces the status line, if there is one, with `text`.
void write_error(std::string_view text, bool is_status) {
  static std::mutex mutex;
  static bool status_shown = false;
  const std::lock_guard lock(mutex);
  const std::string bytes = (status_shown ? "\r\x1b[K" : "") + std::string(text);
  std::fwrite(bytes.data(), 1, bytes.size(), stderr);
  status_shown = is_status && !text.empty();
}

}  // namespace

std::string printable(std::string_view text) { return escaped(text, steers_terminal); }

std::string printable_lines(std::string_view text) {
  return escaped(text, [](UChar32 code) { return code != '\n' && steers_terminal(code); });
}

std::string as_utf8(std::string_view text) {
  return escaped(text, [](UChar32 code) { return code == 0; });
}

size_t display_width(std::string_view text) {
  size_t width = 0;
  for_each_character(text, [&](UChar32 code, std::string_view /*bytes*/) {
    if ((U_GET_GC_MASK(code) & (U_GC_MN_MASK | U_GC_ME_MASK | U_GC_CF_MASK)) != 0) return;
    const int kind = u_getIntPropertyValue(code, UCHAR_EAST_ASIAN_WIDTH);
    width += kind == U_EA_WIDE || kind == U_EA_FULLWIDTH ? 2 : 1;
  });
  return width;
}

void write_output(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write to standard output");
  }
}

std::string without_passwords(std::string text) {
  const auto mask = [&](size_t begin, size_t end) { text.replace(begin, end - begin, "***"); };
  const auto line_end = [&](size_t from) { return std::min(text.find('\n', from), text.size()); };
  // A password may hold any character, so hide as much as could be one.
  for (size_t at = text.find("://"); at != std::string::npos; at = text.find("://", at + 1)) {
    const size_t colon = text.find(':', at + 1);
    const size_t last_at_sign = text.rfind('@', line_end(at));
    if (last_at_sign != std::string::npos && colon < last_at_sign) mask(colon + 1, last_at_sign);
  }
  constexpr std::string_view key = "password=";
  for (size_t at = text.find(key); at != std::string::npos; at = text.find(key, at + 1)) {
    mask(at + key.size(), line_end(at));
  }
  return text;
}

void write_message(std::string_view message) {
  write_error("ballpark: " + printable_lines(without_passwords(std::string(message))) + '\n', false);
}

void write_status_line(std::string_view line) { write_error(line, true); }

}  // namespace ballpark

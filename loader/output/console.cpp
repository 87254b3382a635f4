#include "output/console.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <fstream>
#include <limits>
#include <mutex>
#include <system_error>

#include "output/printable.hpp"

namespace ballpark {
namespace {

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

void write_output(std::string_view text) {
  write_status_line("");
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write to standard output");
  }
}

size_t output_width() {
  constexpr size_t usual = 80;
  winsize size{};
  if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) != 0) return std::numeric_limits<size_t>::max();
  return size.ws_col != 0 ? size.ws_col : usual;
}

void write_file(const std::string& path, std::string_view content) {
  std::ofstream file(path, std::ios::binary);
  if (file) file << content << std::flush;
  if (!file) throw std::system_error(errno, std::generic_category(), "cannot write " + path);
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

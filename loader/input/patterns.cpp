#include "input/patterns.hpp"

#include <fnmatch.h>

#include <algorithm>

#include "input/file_name.hpp"

namespace ballpark {
namespace {

bool matches(std::string pattern, const std::string& path) {
  if (pattern.starts_with("./")) pattern.erase(0, 2);
  if (pattern.starts_with("**/")) pattern.erase(0, 3);
  if (pattern.ends_with('/')) pattern.pop_back();
  size_t start = pattern.find('/') == std::string::npos ? path.rfind('/') + 1 : 0;
  while (fnmatch(pattern.c_str(), path.c_str() + start, 0) != 0) {
    start = path.find('/', start) + 1;
    if (start == 0) return false;
  }
  return true;
}

// *.txt is meant for a.txt.gz too.
bool any_matches(const std::vector<std::string>& patterns, const std::string& path) {
  return std::ranges::any_of(patterns, [&](const std::string& pattern) {
    return matches(pattern, path) || matches(pattern, std::string(without_compression_suffix(path)));
  });
}

}  // namespace

bool Patterns::includes(const std::string& path) const {
  return include.empty() || any_matches(include, path);
}

bool Patterns::excludes(const std::string& path) const { return any_matches(exclude, path); }

}  // namespace ballpark

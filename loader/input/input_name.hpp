#pragma once

#include <string>
#include <string_view>

namespace ballpark {

// Both are valid UTF-8: other bytes, and control characters, are written \xNN.
struct InputName {
  std::string path;      // as the user would write it: books/old.zip/carol.txt
  std::string location;  // the same from any working folder; "-" for standard input

  InputName member(std::string_view name) const;
};

std::string printable_path(std::string_view bytes);

// True if there is now no file at this InputName::location, and no archive that may hold one.
bool is_gone(const std::string& location);

}  // namespace ballpark

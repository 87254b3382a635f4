#pragma once

#include <cstdint>
#include <string_view>

namespace ballpark {

// Which Project Gutenberg book a file holds, and how recently it was made; 0 where the header is silent.
struct Release {
  int64_t ebook_number = 0;
  // Larger is newer: the latest date as YYYYMMDD, then the two digits of a name such as carol13.txt.
  int64_t revision = 0;
};

Release read_release(std::string_view header);

}  // namespace ballpark

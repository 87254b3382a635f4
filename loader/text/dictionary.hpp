#pragma once

#include <unicode/ubrk.h>

#include <string_view>
#include <vector>

namespace ballpark {

// Splits Chinese, Japanese and Thai into the words of ICU's dictionaries.
class Dictionary {
 public:
  Dictionary();

  // `run` is word characters, with apostrophes between them.
  std::vector<std::string_view> split(std::string_view run);

 private:
  icu::LocalUBreakIteratorPointer breaks_;
};

}  // namespace ballpark

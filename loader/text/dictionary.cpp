#include "text/dictionary.hpp"

#include <unicode/utext.h>

#include "input/ascii.hpp"
#include "text/icu.hpp"

namespace ballpark {

Dictionary::Dictionary() {
  UErrorCode status = U_ZERO_ERROR;
  breaks_.adoptInstead(ubrk_open(UBRK_WORD, "", nullptr, 0, &status));
  check_icu(status);
}

std::vector<std::string_view> Dictionary::split(std::string_view run) {
  UErrorCode status = U_ZERO_ERROR;
  const icu::LocalUTextPointer text(
      utext_openUTF8(nullptr, run.data(), static_cast<int64_t>(run.size()), &status));
  ubrk_setUText(breaks_.getAlias(), text.getAlias(), &status);
  check_icu(status);

  std::vector<std::string_view> words;
  size_t begin = 0;
  for (int32_t end = ubrk_next(breaks_.getAlias()); end != UBRK_DONE; end = ubrk_next(breaks_.getAlias())) {
    const std::string_view word = ascii::trimmed(run.substr(begin, static_cast<size_t>(end) - begin), "'");
    if (!word.empty()) words.push_back(word);
    begin = static_cast<size_t>(end);
  }
  return words;
}

}  // namespace ballpark

#include "text/metadata.hpp"

#include <unicode/locid.h>

#include "input/ascii.hpp"
#include "input/utf8.hpp"
#include "text/icu.hpp"

namespace ballpark {

std::string tidied(std::string_view text) {
  std::string tidy;
  for (const char byte : text) {
    if (static_cast<uint8_t>(byte) > ' ') {
      tidy += byte;
    } else if (!tidy.ends_with(' ')) {
      tidy += ' ';
    }
  }
  return std::string(ascii::trimmed(tidy));
}

void Metadata::add(std::string Metadata::*field, std::string_view value) {
  const std::string tidy = to_nfc(tidied(utf8::whole_characters(value.substr(0, max_field_size))));
  std::string& known = this->*field;
  if (known.empty()) {
    known = tidy;
  } else if (field == &Metadata::author && known.find(tidy) == std::string::npos &&
             known.size() < max_field_size) {
    known.append("; ").append(tidy);
  }
}

std::string language_name(const std::string& language) {
  if (std::min(language.find_first_of("-_"), language.size()) > 3) return language;
  icu::UnicodeString name;
  std::string utf8;
  icu::Locale(language.c_str()).getDisplayLanguage(icu::Locale::getEnglish(), name).toUTF8String(utf8);
  return utf8.empty() || ascii::is_lower(utf8.front()) ? language : utf8;
}

}  // namespace ballpark

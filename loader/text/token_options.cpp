#include "text/token_options.hpp"

#include <fmt/core.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace ballpark {
namespace {

const char* name_of(LetterCase letter_case) {
  if (letter_case == LetterCase::lower) return "lower";
  return letter_case == LetterCase::upper ? "upper" : "keep";
}

std::string describe(const std::set<std::string>& stopwords) {
  std::string list;
  for (const std::string& word : stopwords) list.append(word).append("\n");
  return fmt::format("<{} with hash {:016x}>", stopwords.size(), XXH3_64bits(list.data(), list.size()));
}

}  // namespace

std::string TokenOptions::description() const {
  std::string text =
      fmt::format("--unit {} --alphabet {} --case {}", unit == Unit::words ? "words" : "letters",
                  alphabet == Alphabet::unicode ? "unicode" : "ascii", name_of(letter_case));
  if (unit == Unit::words && min_length > 1) text += fmt::format(" --min-length {}", min_length);
  if (!digits) text += " --no-digits";
  if (word_rule == WordRule::word_characters) text += " --bits";
  if (!stopwords.empty()) text += " --stopwords " + describe(stopwords);
  return text;
}

}  // namespace ballpark

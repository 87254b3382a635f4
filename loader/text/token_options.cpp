#include "text/token_options.hpp"

#include <fmt/core.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace ballpark {
namespace {

std::string describe(const std::set<std::string>& stopwords) {
  std::string list;
  for (const std::string& word : stopwords) list.append(word).append("\n");
  return fmt::format("<{} with hash {:016x}>", stopwords.size(), XXH3_64bits(list.data(), list.size()));
}

}  // namespace

std::string TokenOptions::description() const {
  std::string text = fmt::format("--unit {} --alphabet {} --case {}", name_of(unit),
                                 alphabet_names.at(static_cast<size_t>(alphabet)),
                                 case_names.at(static_cast<size_t>(letter_case)));
  if (unit == Unit::words && min_length > 1) text += fmt::format(" --min-length {}", min_length);
  if (!digits) text += " --no-digits";
  if (fold) text += " --fold";
  if (unit == Unit::words && split_apostrophes) text += " --split-apostrophes";
  if (!stopwords.empty()) text += " --stopwords " + describe(stopwords);
  if (keep_positions && leaves_tokens_out()) text += " --keep-positions";
  return text;
}

}  // namespace ballpark

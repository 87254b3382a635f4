#include "text/stopwords.hpp"

#include <fmt/core.h>

#include "input/file.hpp"
#include "input/sniff.hpp"
#include "text/book.hpp"

namespace ballpark {

std::set<std::string> read_stopwords(const std::string& path, const TokenOptions& options) {
  const auto file = File::open(path);
  Lookahead bytes(*file);
  const std::string_view head = bytes.peek(sniff_size);
  if (const auto kind = non_text_by_content(head); kind && !head.empty()) {
    throw InputError(fmt::format("it is {}, not plain text", *kind));
  }
  TokenOptions unfiltered = options;
  unfiltered.stopwords.clear();
  Book list(bytes, {.keep_boilerplate = true}, unfiltered);
  std::set<std::string> words;
  for (auto tokens = list.next_tokens(); !tokens.empty(); tokens = list.next_tokens()) {
    for (const std::string_view token : tokens) words.emplace(token);
  }
  return words;
}

}  // namespace ballpark

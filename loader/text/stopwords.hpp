#pragma once

#include <set>
#include <string>

#include "input/warning.hpp"
#include "text/token_options.hpp"

namespace ballpark {

struct StopList {
  std::set<std::string> words;
  // Every token of the file, comments and all: the list as release 1.0 read and recorded it.
  std::set<std::string> all_tokens;
  Warnings warnings;
};

// The entries of a file as tokens under the other options, so that they match a book's. Throws InputError.
StopList read_stopwords(const std::string& path, const TokenOptions& options);

}  // namespace ballpark

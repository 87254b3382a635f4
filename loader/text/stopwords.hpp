#pragma once

#include <set>
#include <string>

#include "text/token_options.hpp"

namespace ballpark {

// The tokens of a file under the other options, so that they match a book's. Throws InputError.
std::set<std::string> read_stopwords(const std::string& path, const TokenOptions& options);

}  // namespace ballpark

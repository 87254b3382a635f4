#pragma once

#include <optional>
#include <string>
#include <vector>

#include "input/patterns.hpp"
#include "records/table_options.hpp"
#include "text/book.hpp"

namespace ballpark {

// What `load` and `count` are to read, and how.
struct InputOptions {
  std::vector<std::string> paths;
  Patterns patterns;
  ReadOptions reading;
  TokenOptions tokens;  // without the stop words, which are read from `stopwords_path`
  std::optional<std::string> stopwords_path;
  std::optional<std::string> text_column;  // if set, the inputs are files of records
  TableOptions table;
  bool verbose = false;
};

}  // namespace ballpark

#pragma once

#include <string>
#include <vector>

#include "commands/exit_status.hpp"
#include "output/table.hpp"
#include "text/book.hpp"

namespace ballpark {

struct LoadOptions {
  std::vector<std::string> paths;
  std::string database;
  ReadOptions reading;
  TokenOptions tokens;
  Format format = Format::table;
};

ExitStatus run_load(const LoadOptions& options);

}  // namespace ballpark

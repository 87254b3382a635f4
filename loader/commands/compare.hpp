#pragma once

#include <string>

#include "commands/exit_status.hpp"
#include "lab/comparison.hpp"
#include "output/table.hpp"

namespace ballpark {

struct CompareOptions {
  std::string database;
  ComparisonOptions comparison;
  Format format = Format::table;
};

ExitStatus run_compare(const CompareOptions& options);

}  // namespace ballpark

#pragma once

#include <string>
#include <vector>

#include "commands/exit_status.hpp"
#include "database/comparison.hpp"
#include "output/table.hpp"

namespace ballpark {

struct CompareOptions {
  std::string database;
  ComparisonOptions comparison;
  Format format = Format::table;
};

// The tables distinct, total, top and top_items.
std::vector<Table> comparison_tables(const Comparison& comparison);

ExitStatus run_compare(const CompareOptions& options);

}  // namespace ballpark

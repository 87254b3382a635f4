#pragma once

#include <optional>
#include <string>
#include <vector>

#include "commands/exit_status.hpp"
#include "lab/measures.hpp"
#include "lab/texts.hpp"
#include "output/table.hpp"

namespace ballpark {

// What is left empty takes a default that suits the database or the unit.
struct ExperimentOptions {
  std::string database;
  Format format = Format::table;
  std::string table;  // the only one to print
  std::optional<Unit> unit;
  std::vector<std::string> books;
  Grouping by = Grouping::book;
  Trials trials;
  std::optional<int64_t> top;

  std::vector<int64_t> sizes;
  std::vector<double> probabilities;
  std::vector<double> bases;
  bool timed = false;
  std::vector<int64_t> precisions;
};

ExitStatus run_space_saving_experiment(const ExperimentOptions& options);
ExitStatus run_counters_experiment(const ExperimentOptions& options);
ExitStatus run_distinct_experiment(const ExperimentOptions& options);
ExitStatus run_letters_experiment(const ExperimentOptions& options);

}  // namespace ballpark

#pragma once

#include <string>

#include "commands/exit_status.hpp"
#include "commands/input_options.hpp"
#include "output/table.hpp"

namespace ballpark {

struct LoadOptions {
  InputOptions input;
  std::string database;
  std::optional<std::string> metadata_path;
  std::vector<std::string> kept_columns;
  bool keep_duplicates = false;
  bool one_edition = false;
  Format format = Format::table;
};

ExitStatus run_load(const LoadOptions& options);

}  // namespace ballpark

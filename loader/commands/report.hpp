#pragma once

#include <string>

#include "commands/exit_status.hpp"
#include "lab/measures.hpp"

namespace ballpark {

struct ReportOptions {
  std::string database;
  std::string output = "report.html";  // "-" is standard output
  Trials trials;
};

ExitStatus run_report(const ReportOptions& options);

}  // namespace ballpark

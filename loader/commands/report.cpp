#include "commands/report.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <system_error>

#include "output/console.hpp"
#include "report/contents.hpp"

namespace ballpark {
namespace {

void write_file(const std::string& path, const std::string& content) {
  std::ofstream file(path, std::ios::binary);
  if (file) file << content << std::flush;
  if (!file) throw std::system_error(errno, std::generic_category(), "cannot write " + path);
}

}  // namespace

ExitStatus run_report(const ReportOptions& options) {
  std::error_code no_such_file;
  if (std::filesystem::equivalent(options.output, options.database, no_such_file)) {
    throw UsageError(fmt::format("--output {} would overwrite the database", options.output));
  }
  const std::string html = page_html(report_contents(*open_database(options.database), options.trials));
  if (options.output == "-") {
    write_output(html);
  } else {
    write_file(options.output, html);
    write_message("wrote " + options.output);
  }
  return ExitStatus::done;
}

}  // namespace ballpark

#include "cli/compare_command.hpp"

#include <CLI/CLI.hpp>

#include "commands/compare.hpp"

namespace ballpark {

void add_compare_command(CLI::App& app) {
  constexpr int64_t most_counters = 1'000'000;
  CLI::App& command =
      *app.add_subcommand("compare", "Show each estimate beside the exact answer, with error and time");
  CompareOptions& options = bind_command(command, run_compare);
  ComparisonOptions& comparison = options.comparison;
  add_database_option(command, options.database);
  add_unit_option(command, comparison.unit);
  command.add_option("--book", comparison.book, "One book, by file name, path, title or id (default all)")
      ->type_name("NAME");
  add_integer_option(command, "--top", "How many of the most frequent tokens to find (default 20)", 1,
                     most_counters, [&comparison](int64_t top) { comparison.top = top; });
  add_integer_option(command, "--counters",
                     "Space-Saving's counters (default 100 times --top, at least 1000)", 1, most_counters,
                     [&comparison](int64_t counters) { comparison.counters = counters; });
  add_format_option(command, options.format);
}

}  // namespace ballpark

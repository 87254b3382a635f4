#include <CLI/CLI.hpp>

#include "cli/commands.hpp"
#include "commands/load.hpp"

namespace ballpark {

void add_load_command(CLI::App& app) {
  CLI::App& command =
      *app.add_subcommand("load", "Load books into a database, one row for each word or letter");
  LoadOptions& options = bind_command(command, run_load);
  add_paths_argument(command, options.paths);
  add_database_option(command, options.database);
  add_read_options(command, options.reading);
  add_token_options(command, options.tokens);
  add_format_option(command, options.format);
}

}  // namespace ballpark

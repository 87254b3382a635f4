#include <CLI/CLI.hpp>

#include "cli/commands.hpp"
#include "commands/books.hpp"
#include "commands/load.hpp"

namespace ballpark {

void add_load_command(CLI::App& app) {
  CLI::App& command =
      *app.add_subcommand("load", "Load books into a database, one row for each word or letter");
  LoadOptions& options = bind_command(command, run_load);
  add_input_options(command, options.input);
  command.get_option("PATH")->required();
  for (const char* const flag : {"--quote", "--no-header"}) command.get_option(flag)->needs("--text-column");
  add_database_option(command, options.database);
  add_text_option(command, "--metadata", "FILE", "Records that give each path a title, author or language",
                  options.metadata_path);
  command.add_flag("--one-edition", options.one_edition, "Keep only the best edition of each book");
  add_format_option(command, options.format);
}

void add_list_command(CLI::App& app) {
  CLI::App& command = *app.add_subcommand("list", "List the loaded books");
  ListOptions& options = bind_command(command, run_list);
  add_database_option(command, options.database);
  add_format_option(command, options.format);
}

void add_remove_command(CLI::App& app) {
  CLI::App& command = *app.add_subcommand("remove", "Remove books from a database");
  RemoveOptions& options = bind_command(command, run_remove);
  command.add_option("BOOK", options.books, "A book, by file name, path, title or id")->type_name("");
  command.add_flag("--missing", options.missing, "Remove the books whose file is gone");
  add_database_option(command, options.database);
  add_format_option(command, options.format);
}

}  // namespace ballpark

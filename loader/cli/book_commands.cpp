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
  add_database_option(command, options.database);
  add_text_option(command, "--metadata", "FILE",
                  "Records that give each path a title, an author or other fields", options.metadata_path);
  command.add_flag("--one-edition", options.one_edition, "Keep only the best edition of each book");
  command
      .add_flag("--keep-duplicates", options.keep_duplicates,
                "Load a text that another book has as a book of its own")
      ->excludes("--one-edition");
  add_repeatable_option(command, "--keep-column", "NAME",
                        "Put this column of each record into book_fields; may be repeated",
                        [&options](const std::string& name) { options.kept_columns.push_back(name); });
  command.add_flag("--keep-positions", options.input.tokens.keep_positions,
                   "A word that --stopwords or --min-length leaves out still takes a position");
  for (const char* const flag : {"--quote", "--no-header", "--keep-column"})
    command.get_option(flag)->needs("--text-column");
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
  command.add_option("BOOK", options.books, "A book, by file name, path, title or id; or a file of records")
      ->type_name("");
  command.add_flag("--missing", options.missing, "Remove the books whose file is gone");
  add_database_option(command, options.database);
  add_format_option(command, options.format);
}

}  // namespace ballpark

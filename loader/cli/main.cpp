#include <fmt/core.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <span>
#include <sstream>

#include "ballpark/version.hpp"
#include "cli/commands.hpp"
#include "cli/process.hpp"
#include "cli/spelling.hpp"
#include "output/console.hpp"
#include "output/joined.hpp"

namespace ballpark {
namespace {

// "ballpark" and the subcommands that were recognised.
std::string command_line_of(const CLI::App& app) {
  const std::vector<const CLI::App*> chosen =
      app.get_subcommands([](const CLI::App* one) { return one->parsed(); });
  return app.get_name() + (chosen.empty() ? "" : " " + command_line_of(*chosen.front()));
}

ExitStatus wrong_usage(const CLI::App& app, const std::string& problem) {
  write_message(problem + "\nTry '" + command_line_of(app) + " --help'.");
  return ExitStatus::wrong_usage;
}

// Last first, as CLI11 wants them.
std::vector<std::string> arguments_of(int argc, char** argv) {
  std::vector<std::string> arguments;
  for (int index = argc - 1; index > 0; --index) {
    std::string& argument = arguments.emplace_back(argv[index]);
    // CLI11 would read a file called [a,b] as a list of two.
    if (argument.starts_with('[') && argument.ends_with(']') && access(argv[index], F_OK) == 0) {
      argument = std::string("./").append(argument);
    }
  }
  // `help load` is `load --help`.
  if (!arguments.empty() && arguments.back() == "help") {
    arguments.pop_back();
    arguments.insert(arguments.begin(), "--help");
  }
  return arguments;
}

// CLI11 would call a mistyped command an unexpected argument.
void check_command_names(const CLI::App& app, std::span<const std::string> arguments) {
  const std::vector<const CLI::App*> commands = app.get_subcommands({});
  if (commands.empty() || arguments.empty() || arguments.back().starts_with('-')) return;
  const std::string& word = arguments.back();
  std::vector<std::string> names;
  for (const CLI::App* const command : commands) {
    if (command->get_name() == word) {
      return check_command_names(*command, arguments.first(arguments.size() - 1));
    }
    names.push_back(command->get_name());
  }
  const std::optional<std::string> meant = nearest_name(word, names);
  throw UsageError(fmt::format(
      "'{}' is not a command; {}", word,
      meant ? fmt::format("did you mean '{}'?", *meant) : fmt::format("choose from {}", joined(names))));
}

ExitStatus parse_and_run(CLI::App& app, int argc, char** argv) {
  try {
    std::vector<std::string> arguments = arguments_of(argc, argv);
    check_command_names(app, arguments);
    app.parse(arguments);
    if (app.get_subcommands().empty()) return wrong_usage(app, "a command is required");
    return ExitStatus::done;
  } catch (const CLI::Success& request) {
    std::ostringstream help_or_version;
    app.exit(request, help_or_version);
    write_output(help_or_version.str());
    return ExitStatus::done;
  } catch (const CLI::RuntimeError& outcome) {
    return static_cast<ExitStatus>(outcome.get_exit_code());
  } catch (const CLI::ParseError& error) {
    return wrong_usage(app, error.what());
  } catch (const UsageError& error) {
    return wrong_usage(app, error.what());
  }
}

ExitStatus run_program(int argc, char** argv) {
  try {
    prepare_process();
    CLI::App app("Approximate counting inside SQL: load books, then count them in SQLite or PostgreSQL.",
                 "ballpark");
    app.set_version_flag("--version", std::string("ballpark ") + version(), "Print the version and exit");
    app.set_help_flag("-h,--help", "Print this help and exit");
    app.require_subcommand(0, 1);
    add_load_command(app);
    add_list_command(app);
    add_remove_command(app);
    add_compare_command(app);
    add_experiment_command(app);
    add_report_command(app);
    add_count_command(app);
    return parse_and_run(app, argc, argv);
  } catch (const std::bad_alloc&) {
    write_message("out of memory");
  } catch (const std::exception& error) {
    write_message(error.what());
  }
  return ExitStatus::failed;
}

}  // namespace
}  // namespace ballpark

int main(int argc, char** argv) { return static_cast<int>(ballpark::run_program(argc, argv)); }

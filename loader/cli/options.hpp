#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "commands/exit_status.hpp"
#include "commands/input_options.hpp"
#include "output/table.hpp"

namespace CLI {
class App;
}

namespace ballpark {

// The options that several commands share. Each binds to a variable that must outlive the parse.

void add_database_option(CLI::App& command, std::string& database);  // --db; sets the default too
void add_format_option(CLI::App& command, Format& format);           // --format
void add_unit_option(CLI::App& command, Unit& unit);                 // --unit

// PATH..., the patterns, how to read text, the token options and --verbose.
void add_input_options(CLI::App& command, InputOptions& options);

// The flags among those that make sense only for tokens.
inline const std::vector<std::string> token_flags{
    "--keep-boilerplate", "--unit", "--alphabet",          "--min-length", "--case",
    "--no-digits",        "--fold", "--split-apostrophes", "--stopwords",  "--text-column"};

void add_text_option(CLI::App& command, const std::string& flag, const std::string& type,
                     const std::string& help, std::optional<std::string>& value);

// Each use of the flag takes one value; uses add up.
void add_repeatable_option(CLI::App& command, const std::string& flag, const std::string& type,
                           const std::string& help, const std::function<void(const std::string&)>& store);

// An option whose value is one of some names.
void add_choice(CLI::App& command, const std::string& flag, const std::string& help,
                const std::vector<std::string>& names, size_t default_index,
                std::function<void(size_t)> choose);

// The same for an enum; `names` are in the order of its values.
template <class Enum>
void add_enum_option(CLI::App& command, const std::string& flag, Enum& value,
                     const std::vector<std::string>& names, const std::string& help) {
  add_choice(command, flag, help, names, static_cast<size_t>(value),
             [&value](size_t index) { value = static_cast<Enum>(index); });
}

// An option whose value is a decimal integer from `min` to `max`.
void add_integer_option(CLI::App& command, const std::string& flag, const std::string& help, int64_t min,
                        int64_t max, std::function<void(int64_t)> store);

void add_top_option(CLI::App& command, const std::string& help, std::function<void(int64_t)> store);
void add_counters_option(CLI::App& command, std::optional<int64_t>& counters);
void add_seed_option(CLI::App& command, const std::string& flag, const std::string& help,
                     std::function<void(int64_t)> store);

void set_action(CLI::App& command, std::function<ExitStatus()> action);

// Makes `run` what the command does, and returns the options that it will be given, for flags to bind to.
template <class Options>
Options& bind_command(CLI::App& command, ExitStatus (*run)(const Options&)) {
  auto options = std::make_shared<Options>();
  set_action(command, [options, run] { return run(*options); });
  return *options;
}

}  // namespace ballpark

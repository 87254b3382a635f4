#include "cli/options.hpp"

#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <limits>

#include "ballpark/parameter.hpp"
#include "input/number.hpp"
#include "output/joined.hpp"

namespace ballpark {

void add_choice(CLI::App& command, const std::string& flag, const std::string& help,
                const std::vector<std::string>& names, size_t default_index,
                std::function<void(size_t)> choose) {
  const auto parse = [flag, names, choose = std::move(choose)](const std::string& given) {
    const auto found = std::ranges::find(names, given);
    if (found == names.end()) {
      throw UsageError(fmt::format("{} must be one of {}, not '{}'", flag, joined(names), given));
    }
    choose(static_cast<size_t>(found - names.begin()));
  };
  command
      .add_option_function<std::string>(flag, parse,
                                        fmt::format("{} (default {})", help, names.at(default_index)))
      ->type_name(joined(names, "|"));
}

void add_text_option(CLI::App& command, const std::string& flag, const std::string& type,
                     const std::string& help, std::optional<std::string>& value) {
  command
      .add_option_function<std::string>(
          flag, [&value](const std::string& given) { value = given; }, help)
      ->type_name(type);
}

void add_repeatable_option(CLI::App& command, const std::string& flag, const std::string& type,
                           const std::string& help, const std::function<void(const std::string&)>& store) {
  const auto store_each = [store](const std::vector<std::string>& given) {
    std::ranges::for_each(given, store);
  };
  command.add_option_function<std::vector<std::string>>(flag, store_each, help)
      ->type_name(type)
      ->allow_extra_args(false);
}

void add_integer_option(CLI::App& command, const std::string& flag, const std::string& help, int64_t min,
                        int64_t max, std::function<void(int64_t)> store) {
  const auto parse = [flag, min, max, store = std::move(store)](const std::string& given) {
    const std::optional<int64_t> number = parse_number<int64_t>(given);
    if (!number || *number < min || *number > max) {
      throw UsageError(fmt::format("{} must be an integer from {} to {}, not '{}'", flag, min, max, given));
    }
    store(*number);
  };
  command.add_option_function<std::string>(flag, parse, help)->type_name("N");
}

void add_top_option(CLI::App& command, const std::string& help, std::function<void(int64_t)> store) {
  add_integer_option(command, "--top", help, 1, static_cast<int64_t>(parameters::k.most), std::move(store));
}

void add_counters_option(CLI::App& command, std::optional<int64_t>& counters) {
  add_integer_option(
      command, "--counters", "Space-Saving's counters (default 100 times --top, at least 1000)", 1,
      static_cast<int64_t>(parameters::counters.most), [&counters](int64_t given) { counters = given; });
}

void add_seed_option(CLI::App& command, const std::string& flag, const std::string& help,
                     std::function<void(int64_t)> store) {
  using Limits = std::numeric_limits<int64_t>;
  add_integer_option(command, flag, help, Limits::min(), Limits::max(), std::move(store));
}

void add_database_option(CLI::App& command, std::string& database) {
  database = "ballpark.db";
  command.add_option("--db", database, "A SQLite file or a postgresql:// URI (default " + database + ")")
      ->type_name("DB");
}

void add_format_option(CLI::App& command, Format& format) {
  add_enum_option(command, "--format", format, {"table", "csv", "json"}, "How to print the result");
}

void add_unit_option(CLI::App& command, Unit& unit) {
  add_enum_option(command, "--unit", unit, unit_names, "What a token is");
}

namespace {

void add_read_options(CLI::App& command, ReadOptions& options) {
  const auto set_encoding = [&options](const std::string& name) {
    try {
      options.encoding = canonical_encoding(name);
    } catch (const std::invalid_argument& error) {
      throw UsageError(fmt::format("--encoding: {}", error.what()));
    }
  };
  command
      .add_option_function<std::string>("--encoding", set_encoding,
                                        "The text's encoding (default: detect it)")
      ->type_name("NAME");
  command.add_flag("--keep-boilerplate", options.keep_boilerplate,
                   "Keep Project Gutenberg's header and footer");
}

void add_token_options(CLI::App& command, TokenOptions& options) {
  add_unit_option(command, options.unit);
  add_enum_option(command, "--alphabet", options.alphabet, alphabet_names, "What counts as a letter");
  add_integer_option(command, "--min-length", "Leave out words of fewer characters (default 1)", 1, 1000,
                     [&options](int64_t length) { options.min_length = static_cast<size_t>(length); });
  add_enum_option(command, "--case", options.letter_case, case_names, "The case of the tokens");
  command.add_flag_callback(
      "--no-digits", [&options] { options.digits = false; }, "Treat digits as punctuation");
  // CLI11 applies options in the order they were added, so this one sees --case.
  const auto fold = [&options] {
    if (options.letter_case != LetterCase::lower) {
      throw UsageError("--fold gives lower case, so it takes no other --case");
    }
    options.fold = true;
  };
  command.add_flag_callback("--fold", fold, "Make one word of variant spellings: NFKC with case folding");
  command.add_flag("--split-apostrophes", options.split_apostrophes, "Treat apostrophes as punctuation");
}

void add_table_options(CLI::App& command, TableOptions& options) {
  add_choice(command, "--quote", "How a table quotes its cells", {"double", "backslash", "none"}, 0,
             [&options](size_t index) { options.quoting = static_cast<Quoting>(index); });
  command.get_option("--quote")->description("How a table quotes its cells (default: detect it)");
  command.add_flag("--no-header", options.no_header, "A table has no header; its columns are 1, 2 and so on");
}

}  // namespace

void add_input_options(CLI::App& command, InputOptions& options) {
  command.add_option("PATH", options.paths, "Files, folders and archives, or - for standard input")
      ->type_name("");
  add_repeatable_option(command, "--include", "GLOB", "Read only the files that match; may be repeated",
                        [&options](const std::string& glob) { options.patterns.include.push_back(glob); });
  add_repeatable_option(command, "--exclude", "GLOB",
                        "Leave out the files and folders that match; may be repeated",
                        [&options](const std::string& glob) { options.patterns.exclude.push_back(glob); });
  add_text_option(command, "--text-column", "NAME", "Read the words of this column of CSV, TSV or JSON",
                  options.text_column);
  add_table_options(command, options.table);
  add_read_options(command, options.reading);
  add_token_options(command, options.tokens);
  add_text_option(command, "--stopwords", "FILE", "Leave out the words that this file lists",
                  options.stopwords_path);
  command.add_flag("-v,--verbose", options.verbose, "Give every warning, and not one line for each kind");
}

void set_action(CLI::App& command, std::function<ExitStatus()> action) {
  command.callback([action = std::move(action)] {
    if (const ExitStatus status = action(); status != ExitStatus::done) {
      throw CLI::RuntimeError(static_cast<int>(status));
    }
  });
}

}  // namespace ballpark

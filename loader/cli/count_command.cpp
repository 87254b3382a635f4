#include <unistd.h>

#include <CLI/CLI.hpp>
#include <limits>

#include "cli/commands.hpp"
#include "commands/count.hpp"
#include "input/utf8.hpp"

namespace ballpark {
namespace {

void add_line_options(CLI::App& command, std::optional<LineOptions>& lines) {
  const auto chosen = [&lines]() -> LineOptions& { return lines ? *lines : lines.emplace(); };
  const auto set_delimiter = [chosen](const std::string& given) {
    const std::string delimiter = given == "\\t" || given == "tab" ? "\t" : given;
    if (utf8::length(delimiter) != 1) throw UsageError("--delimiter must be one character, or \\t for a tab");
    chosen().delimiter = delimiter;
  };
  command.add_flag_callback(
      "--lines", [chosen] { chosen(); }, "Count whole lines, as they are");
  add_integer_option(command, "--field", "Count one field of each line; the first is 1", 1,
                     std::numeric_limits<int32_t>::max(),
                     [chosen](int64_t field) { chosen().field = static_cast<size_t>(field); });
  command
      .add_option_function<std::string>("--delimiter", set_delimiter,
                                        "What separates the fields (default: blanks)")
      ->type_name("C")
      ->needs("--field");
  command.get_option("--lines")->excludes("--field");
  command.get_option("--column")->excludes("--lines", "--field");
  for (const char* const flag : {"--lines", "--field", "--column"}) {
    for (const std::string& other : token_flags) command.get_option(flag)->excludes(other);
    command.get_option(flag)->excludes("--bits");
  }
}

ExitStatus count_paths_or_pipe(const CountOptions& given) {
  CountOptions options = given;
  if ((options.input.table.quoting || options.input.table.no_header) && !options.column &&
      !options.input.text_column) {
    throw UsageError("--quote and --no-header require --text-column or --column");
  }
  if (options.input.paths.empty()) {
    if (isatty(STDIN_FILENO) == 1) throw UsageError("give a PATH, or pipe some text in");
    options.input.paths = {"-"};
  }
  return run_count(options);
}

}  // namespace

void add_count_command(CLI::App& app) {
  constexpr int64_t max_threads = 256;

  CLI::App& command = *app.add_subcommand(
      "count", "Count the distinct or the most frequent words or lines, with no database");
  CountOptions& options = bind_command(command, count_paths_or_pipe);
  add_choice(command, "--method",
             "How to count; unless given, hll takes over from a full bitmap, and for --save",
             {"linear", "hll", "exact"}, 0,
             [&options](size_t index) { options.method = static_cast<CountMethod>(index); });
  add_top_option(command, "List the N most frequent tokens, by Space-Saving unless the method is exact",
                 [&options](int64_t top) { options.top = top; });
  add_counters_option(command, options.counters);
  add_integer_option(command, "-l,--length", "Linear counting's bitmap, in MiB (default 1)", 1,
                     CountOptions::max_bitmap_mebibytes,
                     [&options](int64_t size) { options.bitmap_mebibytes = size; });
  add_seed_option(command, "-s,--seed", "Linear counting's seed (default 0)",
                  [&options](int64_t seed) { options.seed = seed; });
  add_integer_option(command, "-b,--bits", "Use uniq_wc's word rule, on bytes (8) or on Unicode (more)", 8,
                     32, [&options](int64_t bits) { options.use_uniq_wc_rule(bits); });
  add_text_option(command, "--save", "FILE", "Write the sketch, which SQL or a later count can merge",
                  options.save_path);
  command.add_flag("--bounds", options.bounds, "Print the estimate with its 95% interval")->excludes("--top");
  add_integer_option(command, "--threads", "The most threads to count with (default: one a core, up to 8)", 1,
                     max_threads, [&options](int64_t threads) { options.threads = threads; });
  add_input_options(command, options.input);
  add_text_option(command, "--column", "NAME", "Count the values of this column of CSV, TSV or JSON",
                  options.column);
  add_line_options(command, options.lines);
  add_format_option(command, options.format);
  command.get_option("--bits")->excludes("--alphabet", "--fold", "--text-column");
}

}  // namespace ballpark

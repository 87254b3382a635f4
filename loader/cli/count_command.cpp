#include <CLI/CLI.hpp>

#include "cli/commands.hpp"
#include "commands/count.hpp"

namespace ballpark {

void add_count_command(CLI::App& app) {
  constexpr int64_t max_bitmap_mebibytes = 256;

  CLI::App& command =
      *app.add_subcommand("count", "Count the distinct or the most frequent words, with no database");
  CountOptions& options = bind_command(command, run_count);
  add_paths_argument(command, options.paths);
  add_enum_option(command, "--method", options.method, {"linear", "hll", "exact"}, "How to count");
  add_top_option(command, "List the N most frequent tokens, by Space-Saving unless the method is exact",
                 [&options](int64_t top) { options.top = top; });
  add_counters_option(command, options.counters);
  add_integer_option(command, "-l,--length", "Linear counting's bitmap, in MiB (default 1)", 1,
                     max_bitmap_mebibytes, [&options](int64_t size) { options.bitmap_mebibytes = size; });
  add_seed_option(command, "-s,--seed", "Linear counting's seed (default 0)", options.seed);
  add_integer_option(command, "-b,--bits", "Use uniq_wc's word rule, on bytes (8) or on Unicode (more)", 8,
                     32, [&options](int64_t bits) { options.use_uniq_wc_rule(bits); });
  add_read_options(command, options.reading);
  add_token_options(command, options.tokens);
  add_format_option(command, options.format);
  command.get_option("--bits")->excludes("--alphabet");
}

}  // namespace ballpark

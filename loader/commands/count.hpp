#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "commands/exit_status.hpp"
#include "commands/input_options.hpp"
#include "output/table.hpp"
#include "text/line_reader.hpp"

namespace ballpark {

enum class CountMethod : uint8_t { linear, hll, exact };

struct CountOptions {
  // Of all threads together.
  static constexpr int64_t max_bitmap_mebibytes = 256;

  InputOptions input;
  std::optional<LineOptions> lines;   // counted in place of tokens
  std::optional<std::string> column;  // whose values are counted in place of tokens
  std::optional<CountMethod> method;
  std::optional<int64_t> bitmap_mebibytes;
  std::optional<int64_t> seed;
  std::optional<int64_t> top;
  std::optional<int64_t> counters;
  std::optional<int64_t> threads;
  std::optional<std::string> save_path;
  bool bounds = false;
  bool raw_bytes = false;  // tokenize without decoding
  Format format = Format::table;

  bool counts_tokens() const { return !lines && !column; }

  // uniq_wc's --bits: its word rule and nothing stripped, on bytes (8) or on Unicode (more).
  void use_uniq_wc_rule(int64_t character_bits);
};

ExitStatus run_count(const CountOptions& options);

}  // namespace ballpark

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "commands/exit_status.hpp"
#include "output/table.hpp"
#include "text/book.hpp"

namespace ballpark {

enum class CountMethod : uint8_t { linear, hll, exact };

struct CountOptions {
  std::vector<std::string> paths;
  CountMethod method = CountMethod::linear;
  int64_t bitmap_mebibytes = 1;
  int64_t seed = 0;
  std::optional<int64_t> top;
  std::optional<int64_t> counters;
  bool raw_bytes = false;  // tokenize without decoding
  ReadOptions reading{.skip_long_words = true};
  TokenOptions tokens;
  Format format = Format::table;

  // uniq_wc's --bits: its word rule and nothing stripped, on bytes (8) or on Unicode (more).
  void use_uniq_wc_rule(int64_t character_bits);
};

ExitStatus run_count(const CountOptions& options);

}  // namespace ballpark

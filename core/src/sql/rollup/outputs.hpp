#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

// The aggregates that a roll-up can keep, for both engines. Each is stored as one or two partial aggregates,
// which can be worked out for any share of a group's rows and then merged.

namespace ballpark::rollup {

enum class Merge : uint8_t { add, least, greatest, sketch_merge };

struct Partial {
  // Called with the output's own arguments and FILTER, less the answer's parameter if it has one.
  std::string_view aggregate;
  Merge merge;
};

struct OutputRule {
  std::string_view aggregate;
  Partial value;
  // A second partial, count(x), tells a sum of no values from a sum that came to 0.
  bool counts_values = false;
  // The output, from the merged partials {value} and {count}. {parameter} is the answer's parameter, and
  // {schema} qualifies our own functions.
  std::string_view answer = "{value}";
  // The place among the arguments of a parameter that only the answer reads, such as k; or -1.
  int answer_parameter = -1;

  // Whether a row can be taken out again, provided that the engine adds its type exactly.
  constexpr bool can_subtract() const { return value.merge == Merge::add; }
  constexpr bool is_sketch() const { return value.merge == Merge::sketch_merge; }
  // Its state takes `counters`, which the call may leave to follow from k: see default_counters_for().
  constexpr bool is_top_k() const { return aggregate.starts_with("space_saving_topk"); }
};

// Null unless a roll-up can keep the aggregate of this name.
const OutputRule* find_output_rule(std::string_view aggregate);

// How many of the arguments are read from the row. The rest are parameters, and must be constants.
int input_count(const OutputRule& rule);

int64_t default_counters_for(int64_t k);

}  // namespace ballpark::rollup

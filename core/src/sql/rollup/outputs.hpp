#pragma once

#include <cstdint>
#include <string>
#include <string_view>

// The aggregates that a roll-up can keep, for both engines. Each is stored as a partial aggregate, which can
// be worked out for any share of a group's rows and then merged. The table is in outputs.cpp.

namespace ballpark::rollup {

enum class Engine : uint8_t { sqlite, postgres };

// How a group's partial aggregates become one.
enum class Merge : uint8_t {
  add,
  sketch_merge,
  // By the aggregate that made them, as the least of several minimums is the minimum. It must choose one of
  // its inputs. PostgreSQL compares them with the aggregate's sort operator, pg_aggregate.aggsortop.
  same_aggregate,
};

// How the output follows from the merged partial aggregate, its "value".
enum class AnswerKind : uint8_t {
  value,
  value_or_zero,  // 0 if there are no rows, and so no value
  // These two also store count(x), and are NULL while that is 0.
  sum,       // the value
  mean,      // the value divided by the count
  function,  // answer_function(value), or answer_function(value, parameter)
};

struct OutputRule {
  std::string_view aggregate;
  // Called with the output's own arguments and FILTER, less the answer's parameter if it has one.
  std::string_view partial_aggregate = aggregate;
  Merge merge;
  AnswerKind answer = AnswerKind::value;
  // One of our scalar functions.
  std::string_view answer_function = {};
  // The place among the arguments of a parameter that only that function reads, such as k; or -1.
  int answer_parameter = -1;
  // For an aggregate that SQLite lacks. A program's own function of that name could mean anything.
  bool is_postgres_only = false;

  constexpr bool counts_values() const { return answer == AnswerKind::sum || answer == AnswerKind::mean; }
  // Whether a row can be taken out again, provided that the engine adds its type exactly.
  constexpr bool can_subtract() const { return merge == Merge::add; }
  constexpr bool is_sketch() const { return merge == Merge::sketch_merge; }
  // Its state takes `counters`, which the call may leave to follow from k: see default_counters_for().
  constexpr bool is_top_k() const { return answer_function == "sketch_topk"; }
};

// Null unless the engine's roll-ups can keep the aggregate of this name.
const OutputRule* find_output_rule(Engine engine, std::string_view aggregate);
// Those of the engine's own aggregates that they can keep, as "count, sum, ...".
std::string list_built_in_outputs(Engine engine);

// The text of the answer, for a view. `function_call` is used only for AnswerKind::function. A view that can
// meet a group with no rows must itself turn the NULL of AnswerKind::value_or_zero into 0.
std::string answer_sql(const OutputRule& rule, std::string_view value, std::string_view count,
                       std::string_view function_call);

// How many of the arguments are read from the row. The rest are parameters, and must be constants.
int input_count(const OutputRule& rule);

int64_t default_counters_for(int64_t k);

}  // namespace ballpark::rollup

#include "sql/rollup/outputs.hpp"

#include <algorithm>
#include <array>

#include "ballpark/aggregates.hpp"
#include "sql/rollup/sql_text.hpp"

namespace ballpark::rollup {
namespace {

constexpr OutputRule state(std::string_view aggregate) {
  return {.aggregate = aggregate, .merge = Merge::sketch_merge};
}

constexpr OutputRule from_state(std::string_view aggregate, std::string_view state, std::string_view function,
                                int place_of_parameter = -1) {
  return {.aggregate = aggregate,
          .partial_aggregate = state,
          .merge = Merge::sketch_merge,
          .answer = AnswerKind::function,
          .answer_function = function,
          .answer_parameter = place_of_parameter};
}

// An aggregate that merges and answers in one of the ways of outputs.hpp needs only a row here. Both engines,
// PostgreSQL's planner and the refusals read this table.
constexpr auto output_rules = std::to_array<OutputRule>({
    {.aggregate = "count", .merge = Merge::add, .answer = AnswerKind::value_or_zero},
    {.aggregate = "sum", .merge = Merge::add, .answer = AnswerKind::sum},
    {.aggregate = "avg", .partial_aggregate = "sum", .merge = Merge::add, .answer = AnswerKind::mean},
    {.aggregate = "min", .merge = Merge::same_aggregate},
    {.aggregate = "max", .merge = Merge::same_aggregate},
    // The minimum and the maximum of booleans, with the sort operators to match.
    {.aggregate = "bool_and", .merge = Merge::same_aggregate, .is_postgres_only = true},
    {.aggregate = "bool_or", .merge = Merge::same_aggregate, .is_postgres_only = true},
    state("sketch_merge"),
    state("hll_state"),
    state("pcsa_state"),
    state("theta_state"),
    state("linear_state"),
    state("foreign_hll_state"),
    state("space_saving_state"),
    state("space_saving_state_weighted"),
    state("morris_state"),
    state("quantile_state"),
    state("quantile_state_weighted"),
    from_state("hll_distinct", "hll_state", "sketch_estimate"),
    from_state("pcsa_distinct", "pcsa_state", "sketch_estimate"),
    from_state("linear_distinct", "linear_state", "sketch_estimate"),
    from_state("morris_count", "morris_state", "sketch_estimate"),
    from_state("space_saving_topk", "space_saving_state", "sketch_topk", 1),
    from_state("space_saving_topk_weighted", "space_saving_state_weighted", "sketch_topk", 2),
    from_state("approx_quantile", "quantile_state", "sketch_quantile", 1),
    from_state("approx_quantile_weighted", "quantile_state_weighted", "sketch_quantile", 2),
});

bool is_in(Engine engine, const OutputRule& rule) {
  return engine == Engine::postgres || !rule.is_postgres_only;
}

}  // namespace

const OutputRule* find_output_rule(Engine engine, std::string_view aggregate) {
  const auto found = std::ranges::find(output_rules, aggregate, &OutputRule::aggregate);
  return found != output_rules.end() && is_in(engine, *found) ? &*found : nullptr;
}

std::string list_built_in_outputs(Engine engine) {
  std::string list;
  for (const OutputRule& rule : output_rules) {
    if (!rule.is_sketch() && is_in(engine, rule))
      list.append(list.empty() ? "" : ", ").append(rule.aggregate);
  }
  return list;
}

std::string answer_sql(const OutputRule& rule, std::string_view value, std::string_view count,
                       std::string_view function_call) {
  if (rule.answer == AnswerKind::function) return std::string(function_call);
  if (!rule.counts_values()) return std::string(value);
  return fill(rule.answer == AnswerKind::mean ? "CASE WHEN {count} > 0 THEN {value} / {count} END"
                                              : "CASE WHEN {count} > 0 THEN {value} END",
              {{"value", value}, {"count", count}});
}

int input_count(const OutputRule& rule) {
  const auto found = std::ranges::find(aggregates, rule.aggregate, &Aggregate::name);
  return found == aggregates.end() ? 1 : found->input_count();
}

int64_t default_counters_for(int64_t k) { return SpaceSaving::default_counters(k); }

}  // namespace ballpark::rollup

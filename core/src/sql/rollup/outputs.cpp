#include "sql/rollup/outputs.hpp"

#include <algorithm>

#include "ballpark/aggregates.hpp"

namespace ballpark::rollup {
namespace {

constexpr OutputRule state(std::string_view aggregate) {
  return {.aggregate = aggregate, .value = {aggregate, Merge::sketch_merge}};
}

constexpr OutputRule estimate(std::string_view aggregate, std::string_view state) {
  return {.aggregate = aggregate,
          .value = {state, Merge::sketch_merge},
          .answer = "{schema}sketch_estimate({value})"};
}

constexpr OutputRule top_k(std::string_view aggregate, std::string_view state, int place_of_k) {
  return {.aggregate = aggregate,
          .value = {state, Merge::sketch_merge},
          .answer = "{schema}sketch_topk({value}, {parameter})",
          .answer_parameter = place_of_k};
}

constexpr OutputRule quantile(std::string_view aggregate, std::string_view state, int place_of_q) {
  return {.aggregate = aggregate,
          .value = {state, Merge::sketch_merge},
          .answer = "{schema}sketch_quantile({value}, {parameter})",
          .answer_parameter = place_of_q};
}

constexpr auto output_rules = std::to_array<OutputRule>({
    {.aggregate = "count", .value = {"count", Merge::add}},
    {.aggregate = "sum",
     .value = {"sum", Merge::add},
     .counts_values = true,
     .answer = "CASE WHEN {count} > 0 THEN {value} END"},
    {.aggregate = "avg",
     .value = {"sum", Merge::add},
     .counts_values = true,
     .answer = "CASE WHEN {count} > 0 THEN {value} / {count} END"},
    {.aggregate = "min", .value = {"min", Merge::least}},
    {.aggregate = "max", .value = {"max", Merge::greatest}},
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
    estimate("hll_distinct", "hll_state"),
    estimate("pcsa_distinct", "pcsa_state"),
    estimate("linear_distinct", "linear_state"),
    estimate("morris_count", "morris_state"),
    top_k("space_saving_topk", "space_saving_state", 1),
    top_k("space_saving_topk_weighted", "space_saving_state_weighted", 2),
    quantile("approx_quantile", "quantile_state", 1),
    quantile("approx_quantile_weighted", "quantile_state_weighted", 2),
});

}  // namespace

const OutputRule* find_output_rule(std::string_view aggregate) {
  const auto found = std::ranges::find(output_rules, aggregate, &OutputRule::aggregate);
  return found == output_rules.end() ? nullptr : &*found;
}

int input_count(const OutputRule& rule) {
  const auto found = std::ranges::find(aggregates, rule.aggregate, &Aggregate::name);
  return found == aggregates.end() ? 1 : found->input_count();
}

int64_t default_counters_for(int64_t k) { return SpaceSaving::default_counters(k); }

}  // namespace ballpark::rollup

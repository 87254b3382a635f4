// Reading an aggregate's call into an output and its partial aggregates.

#include <algorithm>

#include "rollup/parse/definition.hpp"
#include "rollup/parse/expressions.hpp"
#include "sql/rollup/refusals.hpp"

namespace ballpark::sqlite {
namespace {

struct AggregateCall {
  const OutputRule* rule;
  Tokens arguments;
  Tokens filter;  // its condition
};

std::optional<AggregateCall> read_call(Tokens expression) {
  if (expression.size() < 3 || !expression[0].is_name() || !expression[1].is("(")) return {};
  const OutputRule* const rule = find_output_rule(Engine::sqlite, lower_case(expression[0].unquoted()));
  const auto [arguments, after] = first_parentheses(expression);
  const Tokens where = first_parentheses(after).inside;
  const bool has_filter = where.size() > 1 && after[0].is("filter") && where.size() + 3 == after.size();
  if (rule == nullptr || (!after.empty() && !has_filter)) return {};
  // With more arguments, min and max are not aggregates.
  if (!rule->is_sketch() && split_at_commas(arguments).size() > 1) return {};
  return AggregateCall{.rule = rule,
                       .arguments = arguments.subspan(!arguments.empty() && arguments[0].is("all") ? 1 : 0),
                       .filter = has_filter ? where.subspan(1) : Tokens()};
}

std::string call_text(std::string_view aggregate, const std::vector<std::string>& arguments, Tokens filter) {
  return fill(
      filter.empty() ? "{aggregate}({arguments})" : "{aggregate}({arguments}) FILTER (WHERE {filter})",
      {{"aggregate", aggregate},
       {"arguments", join(arguments, std::identity())},
       {"filter", text_of(filter)}});
}

// Runs the aggregate on one row of NULLs, so that a bad parameter fails now and not at the first read.
void check_parameters(sqlite3* db, const OutputRule& rule, std::vector<std::string> arguments,
                      const Columns& columns, std::string_view name) {
  for (size_t position = 0; position < arguments.size(); ++position) {
    const auto is_read = [&](const Column& column) { return reads_column(arguments[position], column); };
    if (position < static_cast<size_t>(input_count(rule))) {
      arguments[position] = "NULL";
    } else if (std::ranges::any_of(columns, is_read)) {
      refuse_as_unmergeable(name);
    }
  }
  run(db, "SELECT " + call_text(rule.aggregate, arguments, {}));
}

// Removes k or q, which leaves the arguments of the stored sketch.
std::string take_answer_parameter(sqlite3* db, const OutputRule& rule, std::vector<std::string>& arguments) {
  if (rule.answer_parameter < 0) return {};
  const auto position = arguments.begin() + rule.answer_parameter;
  std::string parameter = *position;
  arguments.erase(position);
  if (rule.is_top_k() && arguments.size() == static_cast<size_t>(input_count(rule))) {
    arguments.push_back(std::to_string(default_counters_for(select_integer(db, "SELECT " + parameter))));
  }
  return parameter;
}

}  // namespace

size_t add_output(sqlite3* db, const ImmutabilityCheck& immutability, const Columns& columns,
                  const std::string& call, const std::string& name, Definition& definition) {
  const std::vector<Token> tokens = tokens_of(call);
  const auto found = read_call(without_parentheses(tokens));
  if (!found) refuse_as_no_output(Engine::sqlite, name);
  const OutputRule& rule = *found->rule;
  if (!found->arguments.empty() && found->arguments[0].is("distinct")) refuse_distinct(rule.aggregate, name);
  if (has_keyword(found->arguments, "order")) refuse_as_unmergeable(name);
  immutability.check(text_of(found->arguments), name);
  immutability.check(text_of(found->filter), name);

  std::vector<std::string> arguments;
  for (const Tokens argument : split_at_commas(found->arguments)) arguments.emplace_back(text_of(argument));
  if (rule.is_sketch()) check_parameters(db, rule, arguments, columns, name);
  if (arguments.empty()) arguments.emplace_back("*");
  RollupOutput output{
      .rule = &rule, .call = call_text(rule.aggregate, arguments, found->filter), .partials = {}};
  if (output.call == definition.outputs[0].call) return 0;
  output.answer_parameter = take_answer_parameter(db, rule, arguments);
  output.collation = type_of(arguments[0], columns).collation;

  const size_t position = definition.outputs.size();
  const auto add_partial = [&](std::string column, std::string_view aggregate) {
    output.partials.push_back(definition.partials.size());
    definition.partials.push_back({.column = std::move(column),
                                   .call = call_text(aggregate, arguments, found->filter),
                                   .output = position});
  };
  // avg() adds in floating point and so never overflows, like total() and unlike sum().
  const bool is_average = rule.answer == AnswerKind::mean;
  add_partial(name, is_average ? "total" : rule.partial_aggregate);
  if (rule.counts_values()) {
    add_partial("ballpark_count_" + std::to_string(position), "count");
    output.magnitudes_call = call_text("total", {"abs(CAST((" + arguments[0] + ") AS REAL))"}, found->filter);
  }
  if (is_average) {
    // A float holds the sum of whole numbers below 2^32 exactly, for two million rows at the least.
    arguments[0] = fill(
        "CASE WHEN typeof({x}) <> 'integer' OR ({x}) NOT BETWEEN -4294967296 AND 4294967296 THEN ({x}) END",
        {{"x", arguments[0]}});
    add_partial("ballpark_inexact_" + std::to_string(position), "count");
  }
  definition.outputs.push_back(std::move(output));
  return position;
}

}  // namespace ballpark::sqlite

#pragma once

#include "rollup/catalog/definition.hpp"

// The core's table of outputs, in PostgreSQL's aggregates and types.

namespace ballpark::postgres {

inline constexpr int most_partials_of_an_output = 3;

PartialAggregate row_count_partial(const char* name);

// Sets the column's rule and its answer's parameter, and returns its partials, the first of which will be at
// `first_index`. Refuses what is no output, as an error of `function`.
std::span<PartialAggregate> read_output(const char* function, ViewColumn& column, int first_index);

// Null unless it is one of PostgreSQL's aggregates or ours that a roll-up can keep. An overload of the same
// name by another role is neither.
const rollup::OutputRule* output_rule_of(Node* expr);

List* arguments_of(Node* aggref);
// The function of the aggregate's sort operator, which tells whether the aggregate would choose its first
// argument over its second: "less than" for min. InvalidOid if it has none.
Oid sort_function_of(Oid aggregate);

}  // namespace ballpark::postgres

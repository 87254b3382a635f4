#pragma once

#include "rollup/catalog/definition.hpp"

// The view that users read. It calls ballpark_rollup_groups for the keys and the merged partials, and works
// out each column's answer from those.

namespace ballpark::postgres {

// The arguments of that call.
enum GroupsArgument {
  // An array of the other parts, which makes the view depend on them.
  parts_argument,
  key_count_argument,
  // A subquery on `stored`. It says which roll-up is meant, and the server checks that the view's owner, or
  // whoever else wrote the call, may read that table.
  stored_argument,
  // A subquery on the source, so that a reader waits for a lock on it before it takes its snapshot.
  source_argument,
  // The planner adds the rest, which SQL has no way to pass.
  stored_id_argument,
  // The text of a GroupRequest's description.
  request_argument,
  // The values of the filter's parameters.
  first_parameter_argument,
};

// The SELECT, with `groups` as its FROM item. It must be made and run under run_as(), where no name can be
// captured.
const char* view_query(const Definition& definition, const char* groups);
// That call, as a FROM item.
const char* groups_function_call(RollupName name, const Definition& definition);
// A list of constants, through which the view depends on the other parts.
const char* hidden_parts_as_regclasses(RollupName name);
// A SELECT with the same columns that reads nothing, for while the parts are replaced.
const char* placeholder_query(Oid view);

// A column of the expression's type, as in CREATE TABLE.
const char* declaration_of(const char* name, Node* expr);
// The keys and then the first `partial_count` partials, as in CREATE TABLE.
const char* column_declarations(const Definition& definition, int partial_count);

}  // namespace ballpark::postgres

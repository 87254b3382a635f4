#pragma once

#include "rollup/groups/row.hpp"
#include "rollup/reading/key_filter.hpp"

// Which groups and partials a reader wants, on its way from the planner to the read.

namespace ballpark::postgres {

struct GroupRequest {
  // `needed_partials` is a list of their indexes.
  GroupRequest(List* needed_partials, const KeyFilter& filter);

  // A tree that can be kept in a plan.
  List* description;
  // Expressions, whose values the reader must work out and give to the read.
  List* parameters;
};

// For a relation whose columns are the keys and then the partials.
GroupRequest request_of(RelOptInfo& rel, int key_count);

// As read_groups(), and so as the owner.
void read_requested_groups(const Rollup& rollup, const RowLayout& layout, List* description,
                           std::span<const NullableDatum> parameters, Callback<void(Row)> take);

// Has the planner tell each call of ballpark_rollup_groups which keys and columns its reader wants.
void install_groups_function_hook();

// For a function that only a roll-up's view may call. The first raises unless the table is a `stored`.
Rollup rollup_with_stored(FunctionCallInfo fcinfo, Oid stored);
[[noreturn]] void refuse_as_not_from_view(FunctionCallInfo fcinfo);

}  // namespace ballpark::postgres

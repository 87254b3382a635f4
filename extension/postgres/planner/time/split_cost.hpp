#pragma once

#include "planner/time/time_terms.hpp"

// What it costs to read the split groups' rows from the source.

namespace ballpark::postgres {

inline constexpr Cost cost_of_starting_a_range = 6;
// A split group's rows are found in scattered pages, and grouped by all the keys.
inline constexpr double split_row_against_scanned = 3;

// Sets each column's prices and usual range. `key_columns` are the source's columns that are keys.
void price_split_groups(TimeTerms& terms, PlannerInfo* root, RelOptInfo& source, Bitmapset* key_columns);
// Makes reading all the rows cost at least what it would if their scan cost this much.
void raise_prices(const TimeTerms& terms, Cost scan);

// The columns with the values that `work_out` gives for the parameters, which may be null for one that is not
// known yet. Nothing if that raises an error, as the scan might never have come to that parameter.
std::optional<List*> try_binding(const TimeTerms& terms, Callback<Node*(int)> work_out);

struct SplitEstimate {
  // Of the split groups' rows.
  Cost cost = 0;
  // How many ranges lie within the bounds on the keys, and what share of the usual ranges those bounds leave.
  // The share is 0 if it is not known.
  double range_count = 0;
  double share_within_bounds = 0;
};

// Of such columns.
SplitEstimate estimate_splits(List* columns);
// With the planner's estimates of the parameters.
SplitEstimate expected_splits(PlannerInfo* root, const TimeTerms& time);

}  // namespace ballpark::postgres

#pragma once

#include "planner/stand_in.hpp"
#include "rollup/reading/key_filter.hpp"

namespace ballpark::postgres {

// In the planner's units, in which a row that a scan aggregates costs about 0.0125.
inline constexpr Cost cost_of_opening_a_rollup = 50;
inline constexpr Cost cost_of_testing_a_row = 0.02;
inline constexpr Cost cost_of_testing_an_index_entry = 0.003;
inline constexpr Cost cost_of_a_group = 0.06;
inline constexpr Cost cost_of_a_partial = 0.01;
inline constexpr Cost cost_of_a_sketch = 0.05;
inline constexpr Cost cost_of_a_page_of_sketches = 4;

// What a read with two ragged bounds costs, however few groups it has.
Cost fixed_cost_of_read(List* tables);

double estimate_stored_groups(const Rollup& rollup);

// The stand-in's quals. The scan node tests them all, and the roll-up tests some of them first.
struct GroupFilter {
  KeyFilter filter = {};
  // Both are of RestrictInfo: those that are in the filter, and the others.
  List* applied = NIL;
  List* left_over = NIL;
};

struct ReadCost {
  double rows;
  Cost startup;
  Cost total;
  bool is_behind;
};

// `rel` is the stand-in in `root`. `places` are the columns of the roll-up's rows that are read.
ReadCost cost_of_read(const StandIn& stand_in, PlannerInfo* root, const RelOptInfo& rel,
                      const GroupFilter& filter, List* places);

}  // namespace ballpark::postgres

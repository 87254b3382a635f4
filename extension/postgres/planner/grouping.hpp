#pragma once

#include "server/trees.hpp"

// The part of a query that a roll-up can answer: its joins, and the grouping or the DISTINCT on top of them.
//
// It is taken from the planner's hook, and not from the parser's Query. By then views, subqueries and IN have
// been flattened into one join tree, and the library has been loaded even if this is a session's first query.

namespace ballpark::postgres {

struct Grouping {
  PlannerInfo* root;
  // The upper rel that has the server's own paths for it.
  RelOptInfo* rel;
  PathTarget* target;
  // The GROUP BY, or else the DISTINCT.
  List* group_clause;
};

// A copy that subquery_planner() can take, as a subquery of `root`. Its first target entries are those of
// `target`, and any others are resjunk.
struct GroupingQuery {
  Query* query = nullptr;
  // Why there is none.
  const char* obstacle = nullptr;
  // The SubPlans that were chosen from AlternativeSubPlans, without their arguments. They must appear in the
  // plan of `root`, whose setrefs pass drops any alternative that it has not seen used.
  List* chosen_subplans = NIL;
};

GroupingQuery query_of_grouping(const Grouping& grouping);

// Of a planned expression, in which a subquery is a SubPlan or the Param that an InitPlan sets.
bool may_hold_a_subquery(Node* tree);

// Whether it would call one for each row, which a roll-up would call once for each group.
bool calls_volatile_function(PlannerInfo* root, Node* tree);

}  // namespace ballpark::postgres

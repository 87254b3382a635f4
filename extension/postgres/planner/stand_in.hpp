#pragma once

#include "planner/key_matching.hpp"
#include "planner/time/split_cost.hpp"

// The stand-in is a relation with a row for each of a roll-up's whole groups, and for each whole slice of a
// split one. It takes the source's place in a copy of the query, which the server then plans as it would any
// other.

namespace ballpark::postgres {

struct StandIn {
  const Rollup& rollup;
  const KeyMatching& keys;
  // The level of the query that reads the source, and the source in it.
  PlannerInfo* root;
  RelOptInfo* source;
  // The source and those of its partitions that the planner has not pruned, parents first.
  List* tables;
  const TimeTerms& time;
  SplitEstimate splits;

  // Planning sets these.
  int depth = 0;
  const char* obstacle = nullptr;
  // Whether much of its cost is for queued rows and marked groups, which a refresh will clear.
  bool is_behind = false;
};

void install_stand_in_hooks();

// `query` has been through rewrite_for_stand_in(). Returns the root of its paths.
PlannerInfo* plan_with_stand_in(StandIn& stand_in, Query* query);

// How many such queries are being planned, one inside another.
int stand_in_depth();

// Whether this is such a query.
bool has_stand_in(const PlannerInfo* root);

}  // namespace ballpark::postgres

#pragma once

#include "rollup/catalog/rollup.hpp"
#include "rollup/reading/key_filter.hpp"

// Whether a roll-up can answer a query that groups its source, and how. When in doubt, it cannot.

namespace ballpark::postgres {

// The UPPERREL_GROUP_AGG stage of a query that reads one table.
struct Grouping {
  PlannerInfo* root;
  RelOptInfo* source;
  RelOptInfo* grouped;
  List* having;

  // The clauses of the source's baserestrictinfo.
  List* quals() const;
  // The range table index that the roll-up's groups would get.
  Index groups_rtindex() const { return static_cast<Index>(list_length(root->parse->rtable)) + 1; }
};

// The query's parts, over the roll-up's groups.
struct Match {
  Rollup rollup;
  // Why it cannot serve. If there is no reason, the rest is set.
  const char* reason = nullptr;

  List* group_columns = NIL;  // of the roll-up: its keys and then its partials
  int key_count = 0;
  List* needed_partials = NIL;
  List* quals = NIL;  // of RestrictInfo
  KeyFilter key_filter = {};
  List* group_expressions = NIL;  // for each of the query's GROUP BY
  List* outputs = NIL;            // for each of the grouped relation's
  List* having = NIL;
};

Match match_rollup(const Grouping& grouping, const Rollup& rollup);

// The plan that reads a roll-up's groups, and merges them into the query's.

// Of reading the groups that the match asks for.
struct ReadEstimate {
  double groups;
  Cost cost;
};
ReadEstimate estimate_read(const Grouping& grouping, const Match& match);

// Adds the roll-up's groups to the query's relations, so call it once. Null if they cannot be grouped.
Path* make_rollup_path(const Grouping& grouping, const Match& match, ReadEstimate read, double result_rows);

}  // namespace ballpark::postgres

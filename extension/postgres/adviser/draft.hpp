#pragma once

#include "adviser/time_keys.hpp"
#include "adviser/workload.hpp"
#include "planner/obstacle.hpp"

// Finding a roll-up that would serve a grouping. It starts from one with no keys, and adds what the planner
// says is in the way, until nothing is.

namespace ballpark::postgres {

struct Draft {
  // Apart from that of the time column, whose unit is chosen later.
  List* keys = NIL;
  RangeColumn time = {};
  // Partial aggregates, apart from count(*).
  List* outputs = NIL;
  // How the user could do without these keys, or null.
  List* curable_keys = NIL;
  const char* cure_for_keys = nullptr;
};

// A table that a grouping reads.
struct GroupedTable {
  const PlannedGrouping& grouping;
  RelOptInfo* rel;
  // From query_of_grouping().
  Query* query;

  Oid relid() const { return planner_rt_fetch(rel->relid, grouping.root)->relid; }
  bool is_column(Node* node) const;
  // With the table as relation 1.
  Node* as_own(Node* expr) const;
  // Why such a roll-up could not serve it, or null.
  const char* obstacle_with(const KeyMatching& keys) const;
  // Of the groups that it would read from the draft, by that unit of time.
  double share_of_split_groups(const Draft& draft, size_t unit) const;
};

// `reader` is the role that would work the draft's expressions out. Returns why there is none, or null.
const char* draft_rollup(const GroupedTable& table, Oid reader, Draft& draft);

}  // namespace ballpark::postgres

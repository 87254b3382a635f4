#pragma once

#include "planner/time/time_terms.hpp"
#include "rollup/catalog/rollup.hpp"

extern "C" {
#include <nodes/pathnodes.h>
}

// The plan node "Custom Scan (Roll-up)". A plan is cached, and runs in any snapshot, so it keeps the server's
// own plan as a second child, and chooses each time that it runs.

namespace ballpark::postgres {

void register_choice_node();

struct Choice {
  const Rollup& rollup;
  // As in StandIn.
  List* tables;
  // Both give the same columns.
  Path* from_rollup;
  Path* from_source;
  // Those that `from_rollup` calls.
  List* functions;
  // As in GroupingQuery.
  List* chosen_subplans;
  // If not, a SERIALIZABLE transaction has fewer conflicts with the scan than with the roll-up's queue.
  bool scan_reads_whole_source;
  const TimeTerms& time;
  // What the split groups may cost before the scan is cheaper. Infinite if that is never to be asked.
  Cost most_for_split_groups;
};

Path* make_choice_path(const Choice& choice);

// Whether a roll-up can stand in for its source just now. It is asked when a query is planned, and again each
// time that the plan runs. It never waits: the query can always read the source instead.

// Each gives the reason why not, or null. The first locks the roll-up's parts, so that it stays as it is.
const char* try_open_for_serving(Oid view, Rollup& rollup);
const char* obstacle_to_serving(const Rollup& rollup, List* tables);

}  // namespace ballpark::postgres

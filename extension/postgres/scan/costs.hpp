#pragma once

#include "scan/batch.hpp"

extern "C" {
#include <nodes/pathnodes.h>
}

namespace ballpark::postgres {

// What a Page Aggregate is to do, whichever path it reads.
struct PartialGrouping {
  PlannerInfo* root;
  RelOptInfo* grouped_rel;
  // The keys and the partial Aggrefs.
  PathTarget* target;
  List* group_expressions;
  AggClauseCosts transition_costs;
  int sketch_count;
};

// A Page Aggregate over `input`. Null if none of the input's scans can go page by page, or if its
// states might hold very long values.
Path* page_aggregate_path(const PartialGrouping& grouping, Path* input);

}  // namespace ballpark::postgres

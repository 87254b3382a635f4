#pragma once

#include "planner/time/time_terms.hpp"
#include "rollup/reading/key_filter.hpp"

// The plan node "Custom Scan (Roll-up Groups)", which gives the stand-in's rows. It reads with the owner's
// rights, and lies only below a Roll-up node, which has checked the reader's.

namespace ballpark::postgres {

struct StandInScan {
  Oid view;
  // As in StandIn.
  List* tables;
  // The stand-in's Vars that it gives, and the place of each in the roll-up's rows. The nth time
  // column has the place -n.
  List* columns;
  List* places = NIL;
  KeyFilter filter;
  TimeTerms time;
};

void register_stand_in_scan();

// The caller sets its costs.
Path* make_stand_in_scan_path(RelOptInfo* rel, const StandInScan& scan);

}  // namespace ballpark::postgres

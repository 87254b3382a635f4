#pragma once

#include "planner/grouping.hpp"

namespace ballpark::postgres {

// What became of one roll-up. `reason` says why it cannot serve, or why it was passed over though it can.
struct Finding {
  Oid view;
  bool is_usable;
  const char* reason;
};

struct Search {
  // It takes a roll-up whatever it costs.
  bool ignores_costs;
  // If this is set, it tries every roll-up even when none could be cheaper.
  const Callback<void(const Finding&)>* report;
};

// Tries the roll-ups of each table that the query reads, and adds a path for the cheapest if that beats the
// server's own.
void offer_rollups(const Grouping& grouping, const Search& search);

}  // namespace ballpark::postgres

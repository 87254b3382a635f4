#pragma once

#include "rollup.hpp"

// A roll-up's tables and views: making, rebuilding and removing them. The caller has checked who is asking.

namespace ballpark::postgres {

struct Request {
  Place place;
  Oid source;
  const char* keys;
  const char* sketches;
  bool keeps_history;
};

void create_rollup(const Request& request);
void rebuild_rollup(Place place);
// Also takes what is left of one after a DROP ... CASCADE.
void drop_rollup(Place place);
void give_rollup(Place place, Oid owner);

}  // namespace ballpark::postgres

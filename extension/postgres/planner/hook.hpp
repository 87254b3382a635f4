#pragma once

#include "server/containers.hpp"

// Has a query that groups a table read one of the table's roll-ups, if one can serve and is cheaper.

namespace ballpark::postgres {

// Defines ballpark.use_rollups too.
void install_grouping_hook();

// Runs `plan`, and tells `report` of each roll-up that was considered: its view, and why it cannot serve or
// null.
void plan_and_report(Callback<void()> plan, Callback<void(Oid, const char*)> report);

}  // namespace ballpark::postgres

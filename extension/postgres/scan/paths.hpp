#pragma once

namespace ballpark::postgres {

// Offers the planner a Page Aggregate under the server's final aggregate, for a query that calls one of ours.
void install_page_aggregate_paths();

}  // namespace ballpark::postgres

#pragma once

#include <limits>

// After the C++ headers.
#include "planner/grouping.hpp"

// The queries that advice is asked for, and planning one of them.

namespace ballpark::postgres {

struct SentQuery {
  // In the array, or among the database's statements by their total time.
  int position;
  const char* text;
  // It is planned with this role's rights, as planning can run the functions that it names.
  Oid sender;
  // Only from pg_stat_statements.
  std::optional<double> total_time = {};
  // Null for the caller's.
  const char* search_path = nullptr;

  // Why nothing is advised for it. If it reads several tables, the reason is that of the one with most rows.
  const char* note = nullptr;
  double rows_of_note = -1;
  bool is_select = true;
  // The weighted cost of the groupings that a roll-up serves or could serve, if none did.
  double cost_of_scans = 0;

  // It keeps a copy.
  void explain(const char* reason, double rows = std::numeric_limits<double>::infinity());
};

// Each is a list of SentQuery.
List* queries_in_array(ArrayType* texts);
List* queries_in_statistics();

struct PlannedGrouping : Grouping {
  // It is the same each time that the query is planned.
  int number;
  // The roll-up that answers it now, or InvalidOid.
  Oid served_by;
  ParamListInfo typical_constants;
};

// Plans it as if a client had sent it, and runs nothing. The memory that is current in `visit` does not last.
// Returns the plan's cost, or sets the query's note.
std::optional<Cost> for_each_grouping_of(SentQuery& query, Callback<void(const PlannedGrouping&)> visit);

}  // namespace ballpark::postgres

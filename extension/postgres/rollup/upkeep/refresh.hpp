#pragma once

#include "rollup/catalog/verdict.hpp"
#include "rollup/groups/row.hpp"

// Storing what is queued. A refresh has one snapshot, so it removes just the rows that it has counted, and
// neither readers nor writers wait for it.

namespace ballpark::postgres {

enum class RefreshMode {
  // Leaves a group's queue while it is small beside its stored row.
  large_queues,
  all_queues,
  // Counts the source again, though nothing seems wrong.
  rebuild,
};

struct RefreshResult {
  int64 queued_rows_found = 0;
  int64 queued_rows_left = 0;
  int64 groups_written = 0;
  bool had_work = false;
  // Why it did nothing, or null.
  const char* obstacle = nullptr;
};

// These need lock_out_refreshes(), and must run as the owner. This one locks all the source's tables.
RefreshResult refresh(const Rollup& rollup, RefreshMode mode);
// For the worker, which must have locked the view `source`: see YieldingReader.
RefreshResult refresh_giving_way(const Rollup& rollup, RefreshMode mode, bool (*must_stop)());

// Refreshes, calls `change` with the groups as that leaves them, and refreshes again. Raises at any obstacle.
void refresh_around(const Rollup& rollup, Callback<void(const RowLayout&)> change);

}  // namespace ballpark::postgres

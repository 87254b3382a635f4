#pragma once

#include "rollup/groups/group.hpp"
#include "rollup/groups/part_indexes.hpp"

// Brings together the rows that each group has in the three tables. Each table is read in the order of the
// keys, so only one group is in memory at a time.

namespace ballpark::postgres {

struct ScanRequest {
  NeededPartials needed;
  // Conditions in which column n is the nth key.
  List* key_filter = NIL;
  // Leaves out the groups that have nothing queued, without reading them.
  bool wants_only_queued_groups = false;
  bool wants_locations = false;
};

// In no particular order. The group is valid until `take` returns, which runs in the group's memory.
void scan_groups(const Rollup& rollup, const RowLayout& layout, const ScanRequest& request,
                 Callback<void(Group&)> take);

}  // namespace ballpark::postgres

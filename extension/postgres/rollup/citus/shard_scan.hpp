#pragma once

#include "rollup/catalog/rollup.hpp"

extern "C" {
#include <nodes/pathnodes.h>
}

// To Citus, the view of a distributed roll-up is a plain scan of `stored`, so it routes, joins and splits it
// as any other. The scan has a call of ballpark_rollup_shard_rows as a condition. On a shard, the planner
// takes that as the sign to give the merged groups in place of the stored rows.

namespace ballpark::postgres::citus {

inline constexpr const char* shard_id_column = "ballpark_shard";

// What the view selects from. `other_parts` is a list of regclass constants, which the view then depends on.
const char* merged_groups(RollupName name, const char* other_parts, int key_count);
// Likewise for `shards`, which then has one row for each shard, with its id.
const char* each_shard(RollupName name);

// The function in that condition. InvalidOid before ALTER EXTENSION ballpark UPDATE.
Oid find_shard_rows_function();

void install_shard_scan();
// If the relation has that condition, makes such a scan its only path.
void plan_shard_scan(PlannerInfo* root, RelOptInfo* relation, const RangeTblEntry& table);

}  // namespace ballpark::postgres::citus

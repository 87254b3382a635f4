#pragma once

#include "rollup/catalog/definition.hpp"

// To Citus, the view of a distributed roll-up is a plain scan of `stored`, so it routes, joins and splits it
// as any other. The scan has a call of ballpark_rollup_shard_rows as a condition. On a shard, the planner
// takes that as the sign to give the merged groups in place of the stored rows.

namespace ballpark::postgres::citus {

inline constexpr const char* shard_id_column = "ballpark_shard";

// What the view selects from.
const char* merged_groups(RollupName name, const Definition& definition);
// Likewise for `shards`, which then has one row for each shard, with its id.
const char* each_shard(RollupName name);

void install_shard_scan();

}  // namespace ballpark::postgres::citus

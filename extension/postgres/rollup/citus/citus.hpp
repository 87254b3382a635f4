#pragma once

#include "rollup/catalog/definition.hpp"
#include "rollup/upkeep/methods.hpp"

// What the SQL functions and the worker call for a table that Citus distributes.

namespace ballpark::postgres::citus {

// DDL is all SQL, which Citus repeats on the other nodes. The rest is sent to each shard: see steps.hpp.
extern const RollupMethods distributed_methods;

// Whether a roll-up of the query's source is a distributed one. Refuses what Citus could not keep right, and
// a cluster that lacks a setting, as an error of `function`. `old` is the roll-up that it replaces, or null.
bool check_distribution(const char* function, RollupName name, const Query& query, const About& about,
                        const Rollup* old);

// Both change Citus's settings for the DDL that follows, so they must not run under run_as(), which would
// undo that. The first returns a nest level for AtEOXact_GUC().
int begin_defining(bool is_distributed);
void begin_dropping(RollupName name);

// For the roll-up of one shard, before a refresh. Both need lock_out_refreshes(), and must run as the owner.
// Keeps Citus from moving or splitting the shard until the transaction ends. Returns why the shard's groups
// must not be changed now, or null.
const char* lock_out_moves(const Rollup& rollup);
// Makes the shard's ledger and triggers where they are missing, as they are after each move. Only then does
// it hold up the shard's writers.
void prepare_shard(const Rollup& rollup);

// To Citus, the view of a distributed roll-up is a plain scan of `stored`, so it routes, joins and splits it
// as any other. The scan has a call of ballpark_rollup_shard_rows as a condition. On a shard, our planner
// hook finds that qual, and replaces the scan with one that gives the merged groups.

inline constexpr const char* shard_id_column = "ballpark_shard";

// What the view selects from.
const char* merged_groups(RollupName name, const Definition& definition);
// Likewise for `shards`, which then has one row for each shard, with its id.
const char* each_shard(RollupName name);

void install_shard_scan();

}  // namespace ballpark::postgres::citus

#pragma once

#include "rollup/catalog/definition.hpp"
#include "rollup/upkeep/methods.hpp"

// Roll-ups of a table that Citus distributes. catalog/citus_shards.hpp finds their shards.

namespace ballpark::postgres::citus {

// DDL is all SQL, which Citus repeats on the other nodes. The rest is sent to each shard: see `steps`.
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

// The steps that the coordinator has every shard take, through ballpark_rollup_shard_step: on the shard's own
// node, in the caller's transaction, and as the caller. Each answers with an array of text.
namespace steps {
// Makes what Citus does not: the ledger and the TRUNCATE triggers. The answer is empty.
inline constexpr std::string_view prepare = "prepare";
// The same after a replacement that had kept groups.
inline constexpr std::string_view prepare_carried = "prepare_carried";
// Whether it had work, and the obstacle.
inline constexpr std::string_view refresh = "refresh";
inline constexpr std::string_view rebuild = "rebuild";
// The number of groups. The argument is the condition.
inline constexpr std::string_view keep = "keep";
inline constexpr std::string_view forget = "forget";
// The number of wrong groups.
inline constexpr std::string_view check = "check";
// The fields of Health and of Contents, in order.
inline constexpr std::string_view health = "health";
inline constexpr std::string_view contents = "contents";
}  // namespace steps

}  // namespace ballpark::postgres::citus

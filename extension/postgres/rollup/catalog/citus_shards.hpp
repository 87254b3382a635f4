#pragma once

#include "rollup/catalog/rollup.hpp"

// A distributed roll-up is one ordinary roll-up for each shard of its source, made of the shards that are
// colocated with that one. These functions find them.

namespace ballpark::postgres::citus {

// Leaves room for the id that Citus adds to the name of each part and trigger.
inline constexpr size_t longest_name = rollup::longest_name - std::string_view("_1234567890").size();

// The column of the roll-up that shows the source's distribution column, or null.
const char* distribution_key(const Query& query);
// Null if the roll-up's tables are distributed just as its source is, or if neither is distributed.
const char* distribution_problem(const Rollup& rollup);

// The roll-up of the shard with that id, or of those colocated with it. Nothing if this node lacks a part.
std::optional<RollupName> name_on_shard(RollupName name, int64 shard_id);
// The same, opened. Raises if it cannot be.
Rollup open_shard(RollupName name, int64 shard_id);
// Adds a RollupName to the list for each of the roll-up's shards that this node has.
List* add_local_shards(List* names, RollupName name);
// False if it cannot be opened. It is the roll-up of one shard if `relid` is a shard.
bool try_open_for_table(RollupName name, Oid relid, Rollup& rollup);

// A trigger cannot name its view, which a new node gets after the triggers. So the view is found by the start
// of the trigger's name, in the schema of the table's topmost parent. InvalidOid if there is none.
Oid view_of_trigger(Oid relid, const char* trigger);
// Without the id that Citus adds on a shard.
std::string_view plain_trigger_name(std::string_view name);
// With that id, which the name of the shard's table ends with too.
const char* trigger_name_on_shard(Oid relid, const char* plain_name);

// What the view of a distributed roll-up calls. InvalidOid before ALTER EXTENSION ballpark UPDATE.
inline constexpr const char* shard_rows_function = "ballpark_rollup_shard_rows";
Oid find_shard_rows_function();

}  // namespace ballpark::postgres::citus

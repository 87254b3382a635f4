#pragma once

#include "server/catalog.hpp"

// What Citus's own catalogs say. The extension is built without Citus, so they are found by their names.

namespace ballpark::postgres::citus {

struct Distribution {
  // The rest means something only if this is set. It is not for a reference table, or for replicated shards.
  bool is_by_hash;
  AttrNumber column;
  // Tables with the same number have shards with the same ranges, on the same nodes.
  int32 colocation;
};

// Nothing unless Citus is installed and manages the table. A shard is no such table.
std::optional<Distribution> distribution_of(Oid relid);

struct ShardEntry {
  int64 id;
  Oid table;
  // The same for all the shards that are colocated with it.
  const char* lowest_hash;
};

void for_each_shard_of(Oid relid, Callback<void(const ShardEntry&)> take);
std::optional<ShardEntry> colocated_shard(Oid relid, const ShardEntry& other);
std::optional<ShardEntry> shard_with_id(int64 id);
// Nothing unless the relation is a shard on this node.
std::optional<ShardEntry> shard_held_in(Oid relid);
// InvalidOid unless this node has a copy of the shard, if only one that is being filled or was left behind.
Oid relation_holding(const ShardEntry& shard);
// Whether Citus sends the shard's queries to this node.
bool is_placed_here(int64 shard);

bool is_installed();
bool is_coordinator();
// One of Citus's SQL functions.
Oid function_of_citus(const char* name, std::span<const Oid> argument_types);

}  // namespace ballpark::postgres::citus

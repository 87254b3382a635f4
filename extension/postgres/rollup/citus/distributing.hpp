#pragma once

#include "rollup/catalog/definition.hpp"

// The coordinator's share in making and removing a distributed roll-up. It is all SQL, which Citus repeats on
// the other nodes. It must run under act_as() as the caller, as Citus has other connections for another role.

namespace ballpark::postgres::citus {

// Until the transaction ends, so that each node's new views and shards are all in one session. Not under
// act_as(), which would undo it.
void use_one_connection_for_each_node();

// Distributes the new, empty tables as their source is. The grants on `stored` are those of `old`, if any.
void distribute_parts(RollupName name, const Query& query, const Rollup* old);

// Copies the kept groups of `old` into the tables of `successor`, and locks out the writers of every node.
// Returns whether there were any.
bool copy_kept_groups(const char* function, const Rollup& old, RollupName successor,
                      const Definition& definition);

// From the source and its partitions, even if the rest of the roll-up has gone.
void drop_triggers(RollupName name);

}  // namespace ballpark::postgres::citus

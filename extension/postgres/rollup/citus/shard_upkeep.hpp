#pragma once

#include "rollup/catalog/rollup.hpp"

// What the roll-up of one shard needs before a refresh. All of it needs lock_out_refreshes(), and must run as
// the owner.

namespace ballpark::postgres::citus {

// Keeps Citus from moving or splitting the shard until the transaction ends. Returns why the shard's groups
// must not be changed now, or null.
const char* lock_out_moves(const Rollup& rollup);

// Makes the shard's ledger and triggers where they are missing, as they are after each move. Only then does
// it hold up the shard's writers.
void prepare_shard(const Rollup& rollup);

}  // namespace ballpark::postgres::citus

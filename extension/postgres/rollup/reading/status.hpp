#pragma once

#include "rollup/catalog/verdict.hpp"

// The figures of rollup_list and rollup_info, for a roll-up or for one shard of a distributed one.

namespace ballpark::postgres {

struct Health {
  RollupState state = RollupState::ready;
  const char* problem = nullptr;
  int64 groups = 0;
  int64 pending = 0;
  int64 bytes = 0;
  // 0 for never.
  TimestampTz refreshed_at = 0;
};

struct Contents {
  int64 groups = 0;
  int64 bytes = 0;
  int64 pending = 0;
};

// Whether the caller is shown it in rollup_list.
bool may_list(RollupName name);

// It locks none of the source's tables, so that a monitor does not queue behind a migration.
Health health_of(const Rollup& rollup);
// As a read would find them.
Contents contents_of(const Rollup& rollup);

}  // namespace ballpark::postgres

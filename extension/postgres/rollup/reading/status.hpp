#pragma once

#include "rollup/catalog/verdict.hpp"

// The figures of rollup_list, rollup_info and rollup_check, for a roll-up or for one shard of a distributed
// one.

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
  int64 reads = 0;
};

// Whether the caller is shown it in rollup_list.
bool may_list(RollupName name);

// It locks none of the source's tables, so that a monitor does not queue behind a migration.
Health health_of(const Rollup& rollup);
// As a read would find them.
Contents contents_of(const Rollup& rollup);
// Gives a notice if the roll-up, which has just been counted, is too fine for the planner to choose it.
void notice_many_groups(const Rollup& rollup);

// How many groups a read in the active snapshot would get wrong, miss or invent, by a count of the source.
// Kept groups are passed over. The caller must have the owner's rights.
int64 count_wrong_groups(const Rollup& rollup);

}  // namespace ballpark::postgres

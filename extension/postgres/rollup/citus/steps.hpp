#pragma once

#include "rollup/upkeep/methods.hpp"

// Has every shard of a distributed roll-up take one step, on its own node and in the caller's transaction.
// They run as the caller, whose rights each shard checks.

namespace ballpark::postgres::citus {

// The steps, as ballpark_rollup_shard_step is told them. Each answers with an array of text.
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

void start_counting_shards(const Rollup& rollup, CarriedGroups& carried, bool had_kept_groups, bool waits);
// Only `had_work` and `obstacle` are set.
RefreshResult refresh_shards(const Rollup& rollup, Effort effort);
int64 keep_groups_of_shards(const Rollup& rollup, const char* condition);
int64 forget_groups_of_shards(const Rollup& rollup, const char* condition);
// A node that cannot be reached is a problem, and no error.
Health health_of_shards(const Rollup& rollup);
Contents contents_of_shards(const Rollup& rollup);
int64 count_wrong_groups_of_shards(const Rollup& rollup);

}  // namespace ballpark::postgres::citus

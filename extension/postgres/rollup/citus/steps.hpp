#pragma once

#include <string_view>

// The steps that the coordinator has every shard take, through ballpark_rollup_shard_step: on the shard's own
// node, in the caller's transaction, and as the caller. Each answers with an array of text.

namespace ballpark::postgres::citus::steps {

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

}  // namespace ballpark::postgres::citus::steps

#pragma once

#include "rollup/catalog/rollup.hpp"

// Partitions that come and go. `table` may have partitions of its own. All of these must run as the owner.

namespace ballpark::postgres {

void follow_new_partition(const Rollup& rollup, Oid table, bool may_have_rows);
void follow_detached_partition(const Rollup& rollup, Oid table);
// So that a later table of its name is not taken for it.
void forget_dropped_table(const Rollup& rollup, Oid table, const char* qualified_name);

}  // namespace ballpark::postgres

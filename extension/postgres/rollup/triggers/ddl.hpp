#pragma once

#include "rollup/catalog/rollup.hpp"

// What a roll-up does after DDL on its source, or on a type that it reads.

namespace ballpark::postgres {

// These must run as the owner. `relid` may have partitions of its own.
void follow_new_partition(const Rollup& rollup, Oid relid, bool may_have_rows);
void follow_detached_partition(const Rollup& rollup, Oid relid);
void follow_truncate(const Rollup& rollup, Oid relid);

// After a partition is dropped or detached.
void follow_lost_partition(const Rollup& rollup);
// So that a later table of its name is not taken for it.
void forget_dropped_table(const Rollup& rollup, Oid relid, const char* qualified_name);
// For the event trigger on sql_drop. It must run under run_as().
void follow_drops();

void after_label_renamed(Oid enum_type);
// Of a composite type, or of any relation, as each has a row type.
void after_columns_changed(Oid relid);

}  // namespace ballpark::postgres

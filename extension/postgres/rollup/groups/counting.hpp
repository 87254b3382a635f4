#pragma once

#include "rollup/groups/row.hpp"

namespace ballpark::postgres {

// The roll-up's own GROUP BY, giving rows of the layout. Its column numbers are the source's, and it has no
// relation yet. `leaf` is an oid expression for the partition that a row is in, or null.
Select counting_select(const RowLayout& layout, NeededPartials needed, Node* leaf);

// Quals in which column n is the nth key, as quals on the source's columns.
List* over_source_columns(const Definition& definition, List* key_filter);

using RowCallback = Callback<void(Row)>;

// Whether a count of many rows can fail though a count of each alone would not. After such a failure the
// caller counts each row alone, and leaves the merging to Group, where a failure is that of one group.
bool can_fail_to_merge(const Definition& definition, NeededPartials needed);
// Runs `count`, which must write nothing, and then gives its rows to `take`. If it fails on its data, as by
// an overflow, it gives none and returns false. Before 17, parallel mode allows no such subtransaction.
bool try_counting(const RowLayout& layout, Callback<void(RowCallback)> count, RowCallback take);

// Gives each column of the source the number that it has in the relation that will be read.
void renumber_columns(Select& select, Callback<int(AttrNumber)> new_number);

}  // namespace ballpark::postgres

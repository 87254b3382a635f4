#pragma once

#include "rollup/groups/row.hpp"

namespace ballpark::postgres {

// The roll-up's own GROUP BY, giving rows of the layout. Its column numbers are the source's, and it has no
// relation yet. `leaf` is an oid expression for the partition that a row is in, or null.
Select counting_select(const RowLayout& layout, NeededPartials needed, Node* leaf);

// Gives each column of the source the number that it has in the relation that will be read.
void renumber_columns(Select& select, Callback<int(AttrNumber)> new_number);

// The number in `table` of a column of `source`, which it is a partition of.
AttrNumber column_in_partition(Oid table, Oid source, AttrNumber column);

}  // namespace ballpark::postgres

#pragma once

#include "rollup/groups/row.hpp"

namespace ballpark::postgres {

// Gives each group as the roll-up's query has it in the active snapshot, in no particular order. In
// `key_filter`, column n is the nth key. It must run as the owner.
void read_groups(const Rollup& rollup, const RowLayout& layout, NeededPartials needed, List* key_filter,
                 Callback<void(Row)> take);

class Group;
// The group's merged row. Raises an error that names it if its sketches cannot be merged.
Row finish_or_raise(const Rollup& rollup, const RowLayout& layout, Group& group);

}  // namespace ballpark::postgres

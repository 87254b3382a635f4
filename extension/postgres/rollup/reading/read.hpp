#pragma once

#include "rollup/catalog/verdict.hpp"
#include "rollup/groups/group.hpp"

namespace ballpark::postgres {

// Asked before a group is merged or counted again.
using GroupTest = Callback<bool(const Group&)>;

// Gives each group as the roll-up's query has it in the active snapshot, in no particular order. In
// `key_filter`, column n is the nth key. It must run as the owner, after judge_for_reading().
void read_groups(const Rollup& rollup, const RowLayout& layout, const Verdict& verdict, NeededPartials needed,
                 List* key_filter, Callback<void(Row)> take, const GroupTest* is_wanted = nullptr);

// The same, before the groups are finished. Returns whether any had to be counted
// again. `late_filter` has those of the filter's conditions that are to see only the keys of rows that exist.
bool visit_groups(const Rollup& rollup, const RowLayout& layout, const Verdict& verdict,
                  NeededPartials needed, List* key_filter, List* late_filter, Callback<void(Group&)> take,
                  const GroupTest* is_wanted = nullptr);

// The group's merged row. Raises an error that names it if its sketches cannot be merged.
Row finish_or_raise(const Rollup& rollup, const RowLayout& layout, Group& group);

}  // namespace ballpark::postgres

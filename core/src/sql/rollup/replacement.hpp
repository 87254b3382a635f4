#pragma once

#include <span>
#include <string>
#include <string_view>

// What rollup_replace does with kept groups, which cannot be counted again. A new key or partial aggregate is
// copied from an old one with the same SQL, whichever output that served. So a new avg(x) is filled in from
// what sum(x) stored. An output is NULL in those groups if any of its partial aggregates has no such source.

namespace ballpark::rollup {

// The columns of a roll-up's table `stored`. The engine spells the SQL and the names so that equal ones have
// equal text.
struct StoredColumns {
  struct ViewColumn {
    std::string_view name;
    size_t place;  // in `sql`: of its key, or of its first partial aggregate, which any others follow
  };

  std::span<const std::string_view> sql;  // of each key, and then of each partial aggregate
  size_t key_count;
  std::span<const ViewColumn> view_columns;
};

inline constexpr int no_source = -1;

// Sets `sources` to the place in `old` of each column of `next`, or to no_source. Returns why the kept groups
// would be lost, for refuse_to_lose_kept_groups(), or an empty string.
std::string match_stored_columns(const StoredColumns& old, const StoredColumns& next, std::span<int> sources);

}  // namespace ballpark::rollup

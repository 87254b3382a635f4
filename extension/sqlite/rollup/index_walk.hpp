#pragma once

#include "group_sql.hpp"

namespace ballpark::sqlite {

// The keys of all of the source's groups, found by one search of an index for each. Nothing if no index
// starts with the keys, or if the groups are so small that the searches take more steps of SQLite's virtual
// machine than `most_steps_a_row` for each row of the source.
std::optional<std::vector<OwnedValues>> walk_index_of_keys(sqlite3* db, const Rollup& rollup,
                                                           double most_steps_a_row);

}  // namespace ballpark::sqlite

#pragma once

#include "rollup/schema/rollup.hpp"

namespace ballpark::sqlite {

int register_view_function(sqlite3* db);

// Where rollup_check finds the partial aggregates that a read would use.
enum class PartialsFrom { stored_and_queue, view_columns };
// How many groups such a read would get wrong, miss or invent. The source must be countable.
int64_t count_wrong_groups(Host& host, sqlite3* db, const Rollup& rollup, PartialsFrom from);

}  // namespace ballpark::sqlite

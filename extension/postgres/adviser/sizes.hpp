#pragma once

#include "adviser/choosing.hpp"

// The bytes that roll-ups would take, with their indexes, as rollup_list gives them.

namespace ballpark::postgres {

// One for each Proposal. If any has a sketch, it reads the table once, with the reader's rights.
std::span<double> estimate_bytes(Oid relid, Oid reader, List* proposals, const GroupCounts& counts);

}  // namespace ballpark::postgres

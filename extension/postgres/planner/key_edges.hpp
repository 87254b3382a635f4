#pragma once

#include "planner/key_matching.hpp"

namespace ballpark::postgres {

// For a key that steps up with its column, such as date(ts): a constant bound on the column as a bound on the
// key, if it falls where the key steps. So ts < '2026-02-01' is date(ts) < '2026-02-01'. Otherwise null.
Node* as_bound_on_a_key(const KeyMatching& keys, Node* condition);

}  // namespace ballpark::postgres

#pragma once

#include "estimates/settings.hpp"
#include "server/trees.hpp"

// One exact aggregate as calls of ours. The page scan and roll-ups take them as if a user had written them.

namespace ballpark::postgres {

// Whether it is a count(DISTINCT) or a percentile, of a kind that is wanted. It reads no catalog.
bool is_exact_aggregate(Node* node, Estimates wanted);

// For such a node, an expression of the same type. Null if it must stay exact: for its argument's type, or
// because the database lacks a function or the current role may not call it. `schema` is the extension's.
Node* estimate_of(const Aggref& exact, Oid schema);

}  // namespace ballpark::postgres

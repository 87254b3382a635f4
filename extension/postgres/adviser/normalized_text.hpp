#pragma once

#include "server/trees.hpp"

// Parsing a query as pg_stat_statements keeps it, with $1 in place of its constants. Such a text need not be
// SQL: `interval $1` is no expression, `sum($1)` has no type, and `date_trunc($1, at)` in the select list is
// not the `date_trunc('day', at)` that is left in the GROUP BY.

namespace ballpark::postgres {

// Under the current search path. Null if it is not one SELECT, or the PREPARE of one. Raises if it cannot be
// parsed. The placeholders become parameters.
Query* parse_normalized_select(const char* text);

}  // namespace ballpark::postgres

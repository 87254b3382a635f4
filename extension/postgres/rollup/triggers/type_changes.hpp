#pragma once

#include "rollup/catalog/rollup.hpp"

// A change to a type can change what a table's values mean, with no write to the table. The roll-ups that
// read such values become stale.

namespace ballpark::postgres {

void after_label_renamed(Oid enum_type);
// Of a composite type, or of any relation, as each has a row type.
void after_columns_changed(Oid relation);

}  // namespace ballpark::postgres

#pragma once

#include "server/catalog.hpp"

namespace ballpark::postgres {

// Takes away every role's rights on the relation but its owner's, such as ALTER DEFAULT PRIVILEGES gave.
void remove_grants(Oid relation);

// The grants on a relation and on its columns, to give to another that takes its place and has its owner.
List* save_grants(Oid relation);
// Columns are matched by name.
void restore_grants(Oid relation, List* saved);

}  // namespace ballpark::postgres

#pragma once

#include "definition.hpp"
#include "immutable.hpp"

// Reading an aggregate's call into an output and its partial aggregates.

namespace ballpark::sqlite {

// Adds the call to the definition, and returns its place among the outputs. `name` is its column's. Refuses
// anything but one call of an aggregate that a roll-up can keep, with an optional FILTER.
size_t add_output(sqlite3* db, const ImmutabilityCheck& immutability, const Columns& columns,
                  const std::string& call, const std::string& name, Definition& definition);

}  // namespace ballpark::sqlite

#pragma once

#include "rollup/definition/definition.hpp"

// The SQL that makes and removes a roll-up's tables and views. All of it must run under act_as(), as someone
// who may do so.

namespace ballpark::postgres {

// All but the definition and the view that users read. They are empty, and carry no grants.
void create_parts(RollupName name, const Definition& definition, const About& about);
// Those that exist, but for the view that users read.
void drop_parts(RollupName name, bool keeps_definition);
void give_parts(RollupName name, Oid owner);

// Those of parts::relations that exist.
List* existing_relations(RollupName name);
// A user may have dropped it, and reused its name.
bool has_own_view(RollupName name);

}  // namespace ballpark::postgres

#pragma once

#include "rollup/catalog/definition.hpp"

// The SQL that makes and removes a roll-up's tables and views. All of it must run under act_as(), as someone
// who may do so.

namespace ballpark::postgres {

// All but the definition and the view that users read. They are empty, and carry no grants. They are named
// after `draft`, and their indexes after `name`, which they will be given. `query` is the definition's.
void create_parts(RollupName draft, RollupName name, const Query& query, const Definition& definition,
                  const About& about);
void rename_parts(RollupName draft, RollupName name);
// Those that exist, but for the view that users read.
void drop_parts(RollupName name, bool keeps_definition);
void give_parts(RollupName name, Oid owner);

// Those of its relations() that exist.
List* existing_relations(RollupName name);
// A user may have dropped it, and reused its name.
bool has_own_view(RollupName name);

}  // namespace ballpark::postgres

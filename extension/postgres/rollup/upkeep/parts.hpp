#pragma once

#include "rollup/catalog/definition.hpp"

// The SQL that makes and removes a roll-up's tables and views. All of it must run under run_as(), as someone
// who may do so.

namespace ballpark::postgres {

// Each index makes storing a group slower.
inline constexpr int most_keys_with_an_index_of_their_own = 4;

// All but the definition and the view that users read: empty, with no grants, and owned as the source is.
// They are named after `draft`, and their indexes after `name`, which they will be given. `last_part` is the
// ledger, or the table that takes its place.
void create_parts(RollupName draft, RollupName name, const Definition& definition, const About& about,
                  Part last_part, const char* last_columns);
void rename_parts(RollupName draft, RollupName name);
// Those that exist, but for the view that users read.
void drop_parts(RollupName name, bool keeps_definition);
void change_owner_of_parts(RollupName name, Oid owner);

// Those of its relations() that exist.
List* existing_relations(RollupName name);
// A user may have dropped it, and reused its name.
bool has_own_view(RollupName name);

// For our own changes to a roll-up's parts, which the event triggers would find half done.
void run_own_ddl(Callback<void()> change);
bool is_running_own_ddl();

}  // namespace ballpark::postgres

#pragma once

#include "rollup/catalog/trigger_lookup.hpp"

// A roll-up's triggers. A statement fires only those of the table that it names, so every partition has its
// own. The roll-up's own tables have some too, to notice writes that are not ours.

namespace ballpark::postgres {

inline constexpr const char* old_rows = "ballpark_old";
inline constexpr const char* new_rows = "ballpark_new";

// A hash of the table's rows in pg_trigger, which changes with any change to them and after a restore.
// Nothing if one of the triggers is missing or has the wrong tgenabled.
std::optional<int64> stamp_of_triggers(const Rollup& rollup, Oid relid);

// Creates those of the table's triggers that are missing or have the wrong tgenabled. That takes
// ShareRowExclusiveLock, and so waits for its writers.
void create_missing_triggers(const Rollup& rollup, Oid relid);
// The same for a distributed table, its shards and its copies. It must run under run_as() as the caller.
void create_triggers_on_every_node(const Rollup& rollup, Oid relid);
// ENABLE TRIGGER forgets in which replication roles a trigger fires. This restores that for the enabled ones,
// and returns whether any is disabled.
bool correct_enabled_triggers(const Rollup& rollup, Oid relid);
// It takes AccessExclusiveLock, and so waits for the table's readers too.
void drop_triggers_on(Oid view, Oid relid);

// The tables that have a trigger of the roll-up, even if they are no longer its source's.
List* tables_with_triggers_of(Oid view);

}  // namespace ballpark::postgres

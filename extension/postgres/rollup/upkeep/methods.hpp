#pragma once

#include "rollup/reading/status.hpp"
#include "rollup/upkeep/carrying.hpp"
#include "rollup/upkeep/refresh.hpp"

namespace ballpark::postgres {

// The steps of the SQL functions that depend on where a roll-up's rows are. A function picks `local_methods`
// or those of Citus once, and calls them as its own caller.
struct RollupMethods {
  // These three need lock_out_refreshes(). The last two return how many groups the condition matched.
  RefreshResult (*refresh)(const Rollup& rollup, RefreshMode mode);
  int64 (*keep_groups)(const Rollup& rollup, const char* condition);
  int64 (*forget_groups)(const Rollup& rollup, const char* condition);

  int64 (*count_wrong_groups)(const Rollup& rollup);
  Health (*health)(const Rollup& rollup);
  Contents (*contents)(const Rollup& rollup);

  // These three must run under run_as(). See create_parts(); `old` is the roll-up to be replaced, or null.
  void (*create_parts)(RollupName draft, RollupName name, const Query& query, const Definition& definition,
                       const About& about, const Rollup* old);
  // What the view selects from.
  const char* (*groups_from_item)(RollupName name, const Definition& definition);
  // Even if only some parts are left. `view` is InvalidOid if that has gone.
  void (*drop_triggers)(RollupName name, Oid view);

  // Those of the table's that are missing or disabled.
  void (*create_triggers)(const Rollup& rollup, Oid relid);
  // Puts the kept groups of `old` into `carried`, or into the tables of `draft`. Returns whether it had any.
  bool (*take_kept_groups)(const char* function, const Rollup& old, RollupName draft,
                           const Definition& definition, CarriedGroups& carried);
  // Once the triggers are in place. It counts the source now if `waits`, and else leaves that to the worker.
  void (*start_counting)(const Rollup& rollup, CarriedGroups& carried, bool had_kept_groups, bool waits);
};

extern const RollupMethods local_methods;

// Checks each of the source's tables, and makes the triggers that any table lacks.
void create_all_triggers(const char* function, const Rollup& rollup, const RollupMethods& methods);
// The same if some are missing or disabled. Only then does it take ShareRowExclusiveLock, and wait for
// writers.
void restore_triggers(const Rollup& rollup, const RollupMethods& methods);

// The local methods of those names, and how they read their condition: under the caller's search path, and
// with the nth key as column n.
int64 keep_groups(const Rollup& rollup, const char* condition);
int64 forget_groups(const Rollup& rollup, const char* condition);
Node* read_condition(const char* function, const Rollup& rollup, const char* text);

}  // namespace ballpark::postgres

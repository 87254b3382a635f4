#pragma once

#include "rollup/catalog/rollup.hpp"

// Which roll-ups have triggers on which tables.

namespace ballpark::postgres {

// A trigger that calls ballpark_rollup_trigger. Anyone can make one, so it proves nothing by itself.
struct RollupTrigger {
  Oid id;
  Oid view;
  // Whether it has a WHEN clause, which names the view. A distributed roll-up's are known by their names.
  bool names_view;
  NameData name;
  char tgenabled;
  // Changes whenever the trigger is changed, even if it is changed back, or its table gets another parent.
  uint64 version;
};

// Returns a copy. Every read asks this of every partition, so the answers are kept until a table changes.
std::span<RollupTrigger> rollup_triggers_on(Oid relid);

Oid find_trigger_function();
bool is_name_of_trigger(std::string_view name, RollupName rollup, Part part);

// The views of the roll-ups that have a trigger on the table.
List* rollup_views_on(Oid relid);
// The triggers that name the view, on any table.
List* triggers_naming(Oid view);
Oid table_of_trigger(Oid trigger);

// The roll-up of a trigger that has fired on the table. False if there is nothing for the trigger to do.
bool try_open_rollup_of(const Trigger& trigger, Oid relid, Rollup& rollup);
[[noreturn]] void refuse_foreign_trigger();

}  // namespace ballpark::postgres

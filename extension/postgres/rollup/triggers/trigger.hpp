#pragma once

#include "rollup/triggers/queue.hpp"

namespace ballpark::postgres {

// What a session caches for each trigger.
struct PreparedTrigger {
  enum class Action { none, follow_source, guard_own_table };

  Action action;
  // Unless it has no duty.
  Rollup rollup;
  // For following the source.
  QueuePlans* plans;
};

// Lasts until the end of the transaction. It is made anew after an invalidation of anything that it depends
// on.
const PreparedTrigger& prepare_trigger(const TriggerData& trigdata);

// With session_replication_role = replica, a row fires our row trigger. If a statement wrote it, our
// statement trigger follows, and counts many rows faster. If logical replication or another applier did, none
// follows. The server does not say which it is, so the row trigger guesses, and this keeps a wrong guess
// harmless: no row is counted twice, and a row that neither trigger counts makes the roll-up stale at commit.

// Whether the trigger seems to be fired by a process that applies another server's changes.
bool is_fired_by_applier();

// For the row trigger. The answer is the same for all the rows of a statement.
bool must_count_row(const TriggerData& trigdata, const Rollup& rollup);
// For the statement trigger, which must ask even if it has no rows.
bool must_count_statement(const Rollup& rollup);

}  // namespace ballpark::postgres

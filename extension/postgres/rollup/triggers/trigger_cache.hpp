#pragma once

#include "rollup/triggers/queue.hpp"

extern "C" {
#include <commands/trigger.h>
}

namespace ballpark::postgres {

// What a trigger's earlier firings in this session have worked out.
struct PreparedTrigger {
  enum class Duty { none, follow_source, guard_own_table };

  Duty duty;
  // Unless it has no duty.
  Rollup rollup;
  // For following the source.
  QueuePlans* plans;
};

// Lasts until the end of the transaction. It is worked out anew after any change to what it rests on.
const PreparedTrigger& prepare_trigger(const TriggerData& call);

}  // namespace ballpark::postgres

#pragma once

#include "rollup/catalog/rollup.hpp"

// Making, replacing and removing whole roll-ups. Each runs as its caller, who must own a roll-up that exists.

namespace ballpark::postgres {

struct DefinitionRequest {
  const char* function;
  RollupName name;
  // The whole GROUP BY. Null to leave the definition as it is.
  const char* select;
  About about;
  // Whether to count the source now, with its writers locked out.
  bool waits;
};

// Writes a roll-up's views, tables and triggers from its definition, in place of those of `old` if there is
// one. This one step is rollup_create, rollup_replace and the move from an earlier layout.
void define_rollup(DefinitionRequest request, const Rollup* old);

// Makes the triggers that are missing or disabled. Only then does it wait for anyone.
void restore_triggers(const Rollup& rollup);

// Also takes what is left of one after a DROP ... CASCADE.
void drop_rollup(RollupName name);

}  // namespace ballpark::postgres

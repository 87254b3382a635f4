#pragma once

#include "rollup/upkeep/methods.hpp"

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

  bool keeps_definition() const { return select == nullptr; }
};

void create_rollup(DefinitionRequest request);
// `old` must have the request's name, and lock_out_refreshes().
void replace_rollup(DefinitionRequest request, const Rollup& old);
// Also takes what is left of one after a DROP ... CASCADE.
void drop_rollup(RollupName name);

// Those for a local roll-up or for a distributed one.
const RollupMethods& methods_of(const Rollup& rollup);

// Rewrites a roll-up of layout 1 in the current layout, and opens it again. False if it has that already, or
// if the extension's version or the caller's rights do not allow it.
bool try_upgrade_layout(const char* function, Rollup& rollup);
// Raises if that was needed and not allowed.
void require_current_layout(const Rollup& rollup);

}  // namespace ballpark::postgres

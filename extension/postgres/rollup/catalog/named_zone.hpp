#pragma once

#include "server/trees.hpp"

namespace ballpark::postgres {

// The expression with the session's time zone written into it, so that it no longer depends on the session.
// It gives local times where it gave a timestamptz. Other parts are left as they are.
Node* with_named_zone(Node* expr);

}  // namespace ballpark::postgres

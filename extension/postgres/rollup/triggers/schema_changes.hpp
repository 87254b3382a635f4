#pragma once

#include "server/containers.hpp"

namespace ballpark::postgres {

// For our own changes to a roll-up's parts, which the event triggers would find half done.
void without_following_schema_changes(Callback<void()> change);

}  // namespace ballpark::postgres

#pragma once

#include "rollup/server/containers.hpp"

namespace ballpark::postgres {

// False if `work` raised an error with that SQLSTATE, which undoes it and releases the locks that it took.
bool try_in_subtransaction(int tolerated_sqlstate, Callback<void()> work);

}  // namespace ballpark::postgres

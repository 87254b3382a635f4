#pragma once

#include "rollup/server/containers.hpp"

namespace ballpark::postgres {

// False if `work` raised an error with that SQLSTATE, which undoes it and releases the locks that it took.
// One that ends in 000 stands for its whole class.
bool try_in_subtransaction(int tolerated_sqlstate, Callback<void()> work);
// Undoes `work` and releases its locks, whatever happens. Returns the error that it raised, or null.
ErrorData* run_and_roll_back(Callback<void()> work);

}  // namespace ballpark::postgres

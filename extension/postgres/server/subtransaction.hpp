#pragma once

#include "server/containers.hpp"

namespace ballpark::postgres {

// False if `work` raised an error with that SQLSTATE, which undoes it and releases the locks that it took.
bool try_in_subtransaction(int tolerated_sqlstate, Callback<void()> work);
// The same for any error that the data may have caused: not a cancel, a conflict or a lack of resources.
bool try_on_data(Callback<void()> work);
// Undoes `work` and releases its locks, whatever happens. Returns the error that it raised, or null.
ErrorData* run_and_roll_back(Callback<void()> work);
// The same, but a cancel, a conflict or a lack of resources is raised again.
ErrorData* error_of_trial(Callback<void()> work);

}  // namespace ballpark::postgres

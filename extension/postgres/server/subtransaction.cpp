#include "server/subtransaction.hpp"

extern "C" {
#include <access/xact.h>
#include <utils/resowner.h>
}

namespace ballpark::postgres {
namespace {

ErrorData* run_in_subtransaction(Callback<void()> work, void (*end)()) {
  MemoryContext memory = CurrentMemoryContext;
  ResourceOwner resources = CurrentResourceOwner;
  ErrorData* volatile error = nullptr;
  BeginInternalSubTransaction(nullptr);
  MemoryContextSwitchTo(memory);
  PG_TRY();
  {
    work();
    end();
  }
  PG_CATCH();
  {
    MemoryContextSwitchTo(memory);
    error = CopyErrorData();
    FlushErrorState();
    RollbackAndReleaseCurrentSubTransaction();
  }
  PG_END_TRY();
  MemoryContextSwitchTo(memory);
  CurrentResourceOwner = resources;
  return error;
}

}  // namespace

ErrorData* run_and_roll_back(Callback<void()> work) {
  return run_in_subtransaction(work, RollbackAndReleaseCurrentSubTransaction);
}

ErrorData* error_of_trial(Callback<void()> work) {
  ErrorData* const error = run_and_roll_back(work);
  for (const int other_class :
       {ERRCODE_TRANSACTION_ROLLBACK, ERRCODE_INSUFFICIENT_RESOURCES, ERRCODE_OPERATOR_INTERVENTION}) {
    if (error != nullptr && ERRCODE_TO_CATEGORY(error->sqlerrcode) == other_class) ReThrowError(error);
  }
  return error;
}

bool try_in_subtransaction(int tolerated_sqlstate, Callback<void()> work) {
  ErrorData* const error = run_in_subtransaction(work, ReleaseCurrentSubTransaction);
  if (error != nullptr && error->sqlerrcode != tolerated_sqlstate) ReThrowError(error);
  return error == nullptr;
}

bool try_on_data(Callback<void()> work) {
  ErrorData* const error = run_in_subtransaction(work, ReleaseCurrentSubTransaction);
  if (error == nullptr) return true;
  for (const int other_class :
       {ERRCODE_TRANSACTION_ROLLBACK, ERRCODE_INSUFFICIENT_RESOURCES,
        ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE, ERRCODE_OPERATOR_INTERVENTION, ERRCODE_SYSTEM_ERROR}) {
    if (ERRCODE_TO_CATEGORY(error->sqlerrcode) == other_class) ReThrowError(error);
  }
  return false;
}

}  // namespace ballpark::postgres

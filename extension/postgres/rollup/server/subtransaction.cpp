#include "rollup/server/subtransaction.hpp"

extern "C" {
#include <access/xact.h>
#include <utils/resowner.h>
}

namespace ballpark::postgres {

bool try_in_subtransaction(int tolerated_sqlstate, Callback<void()> work) {
  MemoryContext memory = CurrentMemoryContext;
  ResourceOwner resources = CurrentResourceOwner;
  ErrorData* volatile error = nullptr;
  BeginInternalSubTransaction(nullptr);
  MemoryContextSwitchTo(memory);
  PG_TRY();
  {
    work();
    ReleaseCurrentSubTransaction();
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
  if (error != nullptr && error->sqlerrcode != tolerated_sqlstate &&
      ERRCODE_TO_CATEGORY(error->sqlerrcode) != tolerated_sqlstate) {
    ReThrowError(error);
  }
  return error == nullptr;
}

}  // namespace ballpark::postgres

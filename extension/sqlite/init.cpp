#include "glue.hpp"

// After sqlite3ext.h, which must come first.
#include "ballpark_sqlite.h"

SQLITE_EXTENSION_INIT1

int sqlite3_ballpark_init(sqlite3* db, char** error, [[maybe_unused]] const sqlite3_api_routines* api) {
  using namespace ballpark::sqlite;
  SQLITE_EXTENSION_INIT2(api)
  constexpr int first_with_innocuous_functions = 3'031'000;
  if (sqlite3_libversion_number() < first_with_innocuous_functions) {
    if (error != nullptr) {
      *error = sqlite3_mprintf("ballpark needs SQLite 3.31 or later, not %s", sqlite3_libversion());
    }
    return SQLITE_ERROR;
  }
  for (const auto register_functions :
       {register_aggregates, register_merge, register_rollups, register_scalars, register_topk_rows}) {
    if (const int status = register_functions(db); status != SQLITE_OK) return status;
  }
#if defined(_WIN32) && !defined(SQLITE_CORE)
  // The DLL has its own C++ runtime, which would leak its reserve for exceptions at each unloading.
  return SQLITE_OK_LOAD_PERMANENTLY;
#else
  return SQLITE_OK;
#endif
}

// What the server looks for when it loads the library.

#include "estimates/planner_hook.hpp"
#include "planner/hook.hpp"
#include "rollup/citus/citus.hpp"
#include "rollup/reading/request.hpp"
#include "rollup/wakeup/wakeup.hpp"
#include "scan/paths.hpp"
#include "server/writes_in_progress.hpp"

extern "C" {
#include <utils/guc.h>
}

extern "C" {
#if PG_VERSION_NUM >= 180000
PG_MODULE_MAGIC_EXT(.name = "ballpark", .version = BALLPARK_VERSION);
#else
PG_MODULE_MAGIC;
#endif

PGDLLEXPORT void _PG_init();
}

namespace {

// server/headers.hpp has the functions that may be missing.
void refuse_older_server() {
#ifdef VersionedDatumOffsetNumber
  if (&heap_datum_check != nullptr && &DatumGetHeapTupleHeader != nullptr) return;
  ereport(ERROR,
          (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
           errmsg("ballpark was built for PostgreSQL %s, and needs functions that this server, %s, lacks",
                  PG_VERSION, GetConfigOption("server_version", false, false)),
           errhint("Update the server and restart it, or build ballpark against this server's headers.")));
#endif
}

}  // namespace

void _PG_init() {
  refuse_older_server();
  ballpark::postgres::install_wakeup();
  ballpark::postgres::install_write_tracking();
  ballpark::postgres::install_groups_function_hook();
  // Before the roll-ups' hook, which compares a roll-up with the cheapest way to scan.
  ballpark::postgres::install_page_aggregate_paths();
  ballpark::postgres::install_grouping_hook();
  ballpark::postgres::install_estimates();
  ballpark::postgres::citus::install_shard_scan();
}

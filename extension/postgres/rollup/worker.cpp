// The background worker, which refreshes and vacuums roll-ups while there is work.

#include <algorithm>

#include "refresh.hpp"
#include "watch.hpp"
#include "worker_lock.hpp"

extern "C" {
#include <commands/vacuum.h>
#include <parser/parser.h>
#include <pgstat.h>
#include <postmaster/bgworker.h>
#include <storage/latch.h>
#include <tcop/tcopprot.h>
#include <utils/portal.h>

PGDLLEXPORT void ballpark_rollup_worker(Datum database);
}

namespace ballpark::postgres {
namespace {

constexpr int fewest_rows_worth_a_refresh = 64;
// A change seldom comes alone, and the writer that woke the worker has yet to commit.
constexpr long first_rest_ms = 1000;
constexpr long shortest_rest_ms = 50;
constexpr long longest_rest_ms = 5000;
constexpr long rest_for_each_ms_of_work = 3;

void rest(long milliseconds) {
  WaitLatch(MyLatch, WL_LATCH_SET | WL_TIMEOUT | WL_EXIT_ON_PM_DEATH, milliseconds, PG_WAIT_EXTENSION);
  ResetLatch(MyLatch);
  CHECK_FOR_INTERRUPTS();
}

// One roll-up's error must not stop the others. False if `step` failed or returned false.
template <class Step>
bool in_transaction(Step step) {
  MemoryContext outside = CurrentMemoryContext;
  volatile bool result = false;
  PG_TRY();
  {
    SetCurrentStatementStartTimestamp();
    StartTransactionCommand();
    PushActiveSnapshot(GetTransactionSnapshot());
    result = step();
    if (ActiveSnapshotSet()) PopActiveSnapshot();
    CommitTransactionCommand();
  }
  PG_CATCH();
  {
    MemoryContextSwitchTo(outside);
    EmitErrorReport();
    FlushErrorState();
    AbortCurrentTransaction();
    result = false;
  }
  PG_END_TRY();
  MemoryContextSwitchTo(outside);
  return result;
}

List* every_view() {
  MemoryContext outside = CurrentMemoryContext;
  List* views = NIL;
  in_transaction([&] {
    SPI_connect();
    List* const found = oids_of(psprintf("SELECT DISTINCT view FROM (%s) AS watches", watches));
    MemoryContextSwitchTo(outside);
    views = list_copy(found);
    SPI_finish();
    return true;
  });
  return views;
}

bool refresh_if_due(Oid view) {
  if (get_rel_name(view) == nullptr) return false;
  const Place place = place_of(view, parts::view);
  SPI_connect();
  const Rollup rollup = open_rollup(place);
  const Caller worker = become(rollup.owner);
  const bool is_due =
      is_true(psprintf("EXISTS (SELECT FROM %s) OR (SELECT sum(row_count) FROM %s) >= %d",
                       place[parts::marks], place[parts::pending], fewest_rows_worth_a_refresh));
  if (is_due && try_lock_out_refreshes(place)) refresh_rollup(rollup);
  leave(worker);
  SPI_finish();
  return is_due;
}

// Autovacuum comes once a minute, which is a million dead rows too late. Giving pages back waits for a pause
// in the writing.
bool vacuum_parts(Oid view, bool gives_pages_back) {
  if (get_rel_name(view) == nullptr) return false;
  const Place place = place_of(view, parts::view);
  List* const parsed =
      raw_parser(psprintf("VACUUM (SKIP_LOCKED, TRUNCATE %d) %s, %s, %s", gives_pages_back ? 1 : 0,
                          place[parts::pending], place[parts::marks], place[parts::stored]),
                 RAW_PARSE_DEFAULT);
  // It commits as it goes, and the statement must outlast that.
  MemoryContextSwitchTo(PortalContext);
  auto* const statement =
      static_cast<VacuumStmt*>(copyObjectImpl(static_cast<RawStmt*>(linitial(parsed))->stmt));
  ExecVacuum(make_parsestate(nullptr), statement, true);
  return true;
}

// Returns the views that it refreshed.
List* compact_once(List* refreshed_before) {
  List* refreshed = NIL;
  List* const views = every_view();
  for (int i = 0; i < list_length(views); ++i) {
    const Oid view = list_nth_oid(views, i);
    const bool is_busy = in_transaction([&] { return refresh_if_due(view); });
    if (is_busy) refreshed = lappend_oid(refreshed, view);
    if (is_busy || list_member_oid(refreshed_before, view)) {
      in_transaction([&] { return vacuum_parts(view, !is_busy); });
    }
    MemoryContextReset(PortalContext);
  }
  list_free(views);
  return refreshed;
}

void compact_while_busy() {
  List* refreshed = NIL;
  long rest_ms = first_rest_ms;
  do {
    rest(rest_ms);
    const TimestampTz start = GetCurrentTimestamp();
    list_free(std::exchange(refreshed, compact_once(refreshed)));
    rest_ms =
        std::clamp(rest_for_each_ms_of_work * TimestampDifferenceMilliseconds(start, GetCurrentTimestamp()),
                   shortest_rest_ms, longest_rest_ms);
  } while (refreshed != NIL);
}

void run_worker(Oid database) {
  pqsignal(SIGTERM, die);
  BackgroundWorkerUnblockSignals();
  BackgroundWorkerInitializeConnectionByOid(database, InvalidOid, 0);
  // A lost refresh loses nothing. The timeout ends a wait long before it could be called a deadlock.
  for (const auto& [setting, value] : {std::pair{"search_path", "pg_catalog, pg_temp"},
                                       {"default_transaction_isolation", "read committed"},
                                       {"default_transaction_read_only", "off"},
                                       {"synchronous_commit", "off"},
                                       {"lock_timeout", "100ms"}}) {
    SetConfigOption(setting, value, PGC_SUSET, PGC_S_OVERRIDE);
  }
  PortalContext = AllocSetContextCreate(TopMemoryContext, "ballpark vacuum", ALLOCSET_DEFAULT_SIZES);
  MemoryContextSwitchTo(TopMemoryContext);
  if (!try_lock_worker(ExclusiveLock)) return;
  compact_while_busy();
  // For a writer that saw this worker just before its end, and so started none.
  unlock_worker(ExclusiveLock);
  rest(shortest_rest_ms);
  compact_once(NIL);
}

}  // namespace

}  // namespace ballpark::postgres

void ballpark_rollup_worker(Datum database) { ballpark::postgres::run_worker(DatumGetObjectId(database)); }

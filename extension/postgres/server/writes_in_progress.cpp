#include "server/writes_in_progress.hpp"

#include "server/catalog.hpp"

extern "C" {
#include <executor/executor.h>
#include <tcop/utility.h>
#include <utils/portal.h>
}

namespace ballpark::postgres {
namespace {

// A statement that writes always runs to its end once it has begun, so each is somewhere up the call stack.
int writing_statement_count = 0;
// The start time of the statement that loaded the library, until it ends. The hooks have missed any write
// that it had begun by then.
TimestampTz start_of_loading_statement = 0;

ExecutorRun_hook_type next_run_hook = nullptr;
ExecutorFinish_hook_type next_finish_hook = nullptr;
ProcessUtility_hook_type next_utility_hook = nullptr;

void run_statement(bool writes, Callback<void()> run) {
  if (!writes) return run();
  ++writing_statement_count;
  PG_TRY();
  { run(); }
  PG_FINALLY();
  { --writing_statement_count; }
  PG_END_TRY();
}

bool writes_rows(const QueryDesc& query_desc) {
  return query_desc.operation != CMD_SELECT || query_desc.plannedstmt->hasModifyingCTE;
}

// The hooks' other arguments differ between versions.
template <class... Rest>
void track_executor_run(QueryDesc* query_desc, Rest... rest) {
  run_statement(writes_rows(*query_desc), [&] {
    (next_run_hook != nullptr ? next_run_hook : standard_ExecutorRun)(query_desc, rest...);
  });
}

void track_executor_finish(QueryDesc* query_desc) {
  run_statement(writes_rows(*query_desc), [&] {
    (next_finish_hook != nullptr ? next_finish_hook : standard_ExecutorFinish)(query_desc);
  });
}

template <class... Rest>
void track_utility(PlannedStmt* plan, Rest... rest) {
  run_statement(IsA(plan->utilityStmt, CopyStmt) && node_as<CopyStmt>(plan->utilityStmt)->is_from, [&] {
    (next_utility_hook != nullptr ? next_utility_hook : standard_ProcessUtility)(plan, rest...);
  });
}

void note_loading_statement() {
  start_of_loading_statement = GetCurrentStatementStartTimestamp();
  // The statements of one message have the same start, but each has its own unnamed portal.
  if (Portal portal = GetPortalByName(""); portal != nullptr && portal->status == PORTAL_ACTIVE) {
    static MemoryContextCallback at_its_end{[](void*) { start_of_loading_statement = 0; }, nullptr, nullptr};
    MemoryContextRegisterResetCallback(portal->portalContext, &at_its_end);
  }
}

// A process that applies replicated rows writes with no statement.
bool may_be_inside_write() {
  return writing_statement_count > 0 || MyBackendType != B_BACKEND ||
         start_of_loading_statement == GetCurrentStatementStartTimestamp();
}

bool has_locked(Oid relid, LOCKMODE mode) {
  LOCKTAG tag;
  SET_LOCKTAG_RELATION(tag, MyDatabaseId, relid);
#if PG_VERSION_NUM >= 170000
  return LockHeldByMe(&tag, mode, false);
#else
  return LockHeldByMe(&tag, mode);
#endif
}

// By the test of the server's CheckTableNotInUse.
bool is_open_elsewhere(Oid relid) {
  Relation rel = table_open(relid, NoLock);
  const bool is_open = rel->rd_refcnt > 1;
  table_close(rel, NoLock);
  return is_open;
}

}  // namespace

void install_write_tracking() {
  next_run_hook = ExecutorRun_hook;
  ExecutorRun_hook = track_executor_run;
  next_finish_hook = std::exchange(ExecutorFinish_hook, track_executor_finish);
  next_utility_hook = ProcessUtility_hook;
  ProcessUtility_hook = track_utility;
  if (IsTransactionState()) note_loading_statement();
}

Oid table_being_written(List* tables) {
  const bool is_in_trigger = DatumGetInt32(OidFunctionCall0(F_PG_TRIGGER_DEPTH)) > 0;
  if (!is_in_trigger && !may_be_inside_write()) return InvalidOid;
  for (const Oid relid : Each<Oid>(tables)) {
    const bool has_written = has_locked(relid, RowExclusiveLock);
    if (has_written && is_open_elsewhere(relid)) return relid;
    // A foreign key's action has ended before its triggers fire, among those of the statement that caused it.
    // The stronger lock is TRUNCATE's.
    if (is_in_trigger && (has_written || has_locked(relid, AccessExclusiveLock)) &&
        AfterTriggerPendingOnRel(relid)) {
      return relid;
    }
  }
  return InvalidOid;
}

void require_no_write_in_progress(const char* function, List* tables) {
  if (const Oid relid = table_being_written(tables); OidIsValid(relid)) {
    ereport(ERROR,
            (errcode(ERRCODE_OBJECT_IN_USE),
             errmsg("%s: cannot run inside a statement that writes to %s", function, get_rel_name(relid))));
  }
}

}  // namespace ballpark::postgres

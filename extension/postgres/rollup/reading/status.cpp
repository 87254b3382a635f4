#include "rollup/reading/status.hpp"

#include "rollup/groups/part_table.hpp"
#include "rollup/reading/read.hpp"
#include "rollup/reading/read_count.hpp"
#include "server/identity.hpp"

namespace ballpark::postgres {
namespace {

// Reading a group takes about as long as scanning this many rows.
constexpr int64 rows_that_a_group_costs = 5;
// A table that is still small says little of what it will hold.
constexpr int64 fewest_groups_for_a_notice = 1000;

int64 row_count_of(Oid relid) {
  int64 count = 0;
  run_to_end(plan_of({.table = relid, .columns = lappend(NIL, make_aggref(F_COUNT_, NIL, nullptr))}),
             [&](TupleTableSlot* slot) { count = DatumGetInt64(slot->tts_values[0]); });
  return count;
}

int64 pending_work(const Rollup& rollup, const Verdict& verdict) {
  return row_count_of(rollup.find(parts::pending)) + row_count_of(rollup.find(parts::marks)) +
         std::ssize(verdict.emptied_tables);
}

int64 bytes_of_sketches(const Rollup& rollup, const RowLayout& layout, Part part) {
  const PartTable table(rollup, part, layout, AccessShareLock);
  List* sketches = NIL;
  for (int index = 0; index < layout.definition().partial_count(); ++index) {
    if (layout.definition().partial(index).merge != rollup::Merge::sketch_merge) continue;
    sketches = lappend(sketches, make_var(layout.columns(), layout.partial_column(index) + 1));
  }
  int64 bytes = 0;
  run_to_end(plan_of({.table = table.id, .columns = sketches}), [&](TupleTableSlot* slot) {
    for (int column = 0; column < slot->tts_nvalid; ++column) {
      if (!slot->tts_isnull[column])
        bytes += static_cast<int64>(toast_raw_datum_size(slot->tts_values[column]) - VARHDRSZ);
    }
  });
  return bytes;
}

}  // namespace

bool may_list(RollupName name) {
  const Oid view = name.find(parts::view);
  return has_privs_of_role(GetUserId(), ROLE_PG_MONITOR) ||
         has_privs_of_role(GetUserId(), pg_class_of(name.find(parts::about)).relowner) ||
         (OidIsValid(view) && pg_class_aclcheck(view, GetUserId(), ACL_SELECT) == ACLCHECK_OK);
}

Health health_of(const Rollup& rollup) {
  if (RecoveryInProgress() && get_rel_persistence(rollup.find(parts::stored)) == RELPERSISTENCE_UNLOGGED)
    return {.state = RollupState::stale, .problem = "it is unlogged, so a standby cannot read it"};
  Health health;
  // An error's message may quote the source's rows.
  const bool may_see_errors = has_privs_of_role(GetUserId(), rollup.owner);
  PushActiveSnapshot(GetLatestSnapshot());
  run_as(rollup.owner, [&] {
    const Verdict verdict = judge_stored_groups(rollup, table_and_partitions(rollup.source, NoLock));
    health = {.state = verdict.state,
              .problem = verdict.problem,
              .groups = row_count_of(rollup.find(parts::stored)),
              .pending = pending_work(rollup, verdict)};
    for (const Oid relid : Each<Oid>(rollup.own_tables)) {
      health.bytes += DatumGetInt64(DirectFunctionCall1(pg_total_relation_size, ObjectIdGetDatum(relid)));
    }
    for (const LedgerEntry& entry : verdict.ledger.entries(Event::refreshed))
      health.refreshed_at = entry.stamp;
    for (const LedgerEntry& entry : verdict.ledger.entries(Event::failed)) {
      const char* const failure =
          psprintf("the worker cannot refresh it (%s); mend that, and call rollup_refresh(%s)",
                   may_see_errors ? entry.detail : "its owner is shown why",
                   quote_literal_cstr(rollup.sql_name(parts::view)));
      health.problem =
          health.problem == nullptr ? failure : psprintf("%s. Also, %s", health.problem, failure);
    }
  });
  PopActiveSnapshot();
  return health;
}

Contents contents_of(const Rollup& rollup) {
  Contents contents{.reads = reads_of(rollup)};
  // As a volatile function does, it sees what its own statement has done so far.
  CommandCounterIncrement();
  PushActiveSnapshot(GetTransactionSnapshot());
  run_as(rollup.owner, [&] {
    const RowLayout layout(read_definition(rollup));
    read_groups(rollup, layout, judge_for_reading(rollup),
                NeededPartials::at_least(layout.definition(), nullptr), NIL,
                [&](Row /*group*/) { ++contents.groups; });
    contents.bytes =
        bytes_of_sketches(rollup, layout, parts::stored) + bytes_of_sketches(rollup, layout, parts::pending);
    contents.pending =
        pending_work(rollup, judge_stored_groups(rollup, table_and_partitions(rollup.source, NoLock)));
  });
  PopActiveSnapshot();
  return contents;
}

void notice_many_groups(const Rollup& rollup) {
  if (rollup.traits.obstacle_to_planning != nullptr) return;
  int64 groups = 0;
  int64 rows = 0;
  CommandCounterIncrement();
  PushActiveSnapshot(GetTransactionSnapshot());
  run_as(rollup.owner, [&] {
    const RowLayout layout(read_definition(rollup));
    Node* const row_count = make_var(layout.columns(), layout.partial_column(0) + 1);
    run_to_end(plan_of({.table = rollup.find(parts::stored), .columns = lappend(NIL, row_count)}),
               [&](TupleTableSlot* slot) {
                 ++groups;
                 rows += slot->tts_isnull[0] ? 0 : DatumGetInt64(slot->tts_values[0]);
               });
  });
  PopActiveSnapshot();
  if (groups < fewest_groups_for_a_notice || groups * rows_that_a_group_costs < rows) return;
  ereport(NOTICE, (errmsg("%s has %lld groups for %lld rows, so queries will seldom use it", rollup.name,
                          static_cast<long long>(groups), static_cast<long long>(rows)),
                   errhint("Leave out the key with the most values, or use a longer unit of time. "
                           "rollup_advise picks keys for your queries.")));
}

}  // namespace ballpark::postgres

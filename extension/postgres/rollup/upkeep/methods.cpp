#include "rollup/upkeep/methods.hpp"

#include "rollup/catalog/checks.hpp"
#include "rollup/catalog/triggers.hpp"
#include "rollup/reading/view.hpp"
#include "rollup/upkeep/parts.hpp"
#include "rollup/wakeup/wakeup.hpp"
#include "server/identity.hpp"
#include "server/locks.hpp"

namespace ballpark::postgres {
namespace {

RefreshResult refresh_as_owner(const Rollup& rollup, RefreshMode mode) {
  RefreshResult result;
  run_as(rollup.owner, [&] { result = refresh(rollup, mode); });
  return result;
}

void create_local_parts(RollupName draft, RollupName name, const Query& /*query*/,
                        const Definition& definition, const About& about, const Rollup* /*old*/) {
  create_parts(draft, name, definition, about, parts::ledger, ledger_columns);
}

void drop_local_triggers(RollupName /*name*/, Oid view) {
  if (!OidIsValid(view)) return;
  for (const Oid relid : Each<Oid>(tables_with_triggers_of(view))) drop_triggers_on(view, relid);
}

bool take_local_groups(const char* function, const Rollup& old, RollupName /*draft*/,
                       const Definition& definition, CarriedGroups& carried) {
  run_as(old.owner, [&] { carried.take_from(function, old, definition); });
  return carried.has_groups();
}

void start_counting_locally(const Rollup& rollup, CarriedGroups& carried, bool had_kept_groups, bool waits) {
  run_as(rollup.owner, [&] {
    carried.give_to(rollup);
    record_building(rollup, had_kept_groups);
    waits ? void(refresh(rollup, RefreshMode::all_queues)) : wake_worker_at_commit();
  });
}

}  // namespace

const RollupMethods local_methods{
    .refresh = refresh_as_owner,
    .keep_groups = keep_groups,
    .forget_groups = forget_groups,
    .count_wrong_groups = count_wrong_groups,
    .health = health_of,
    .contents = contents_of,
    .create_parts = create_local_parts,
    .groups_from_item = groups_function_call,
    .drop_triggers = drop_local_triggers,
    .create_triggers = create_missing_triggers,
    .take_kept_groups = take_local_groups,
    .start_counting = start_counting_locally,
};

void create_all_triggers(const char* function, const Rollup& rollup, const RollupMethods& methods) {
  check_with_partitions(function, rollup.source, rollup);
  for (const Oid relid :
       Each<Oid>(list_concat(table_and_partitions(rollup.source, NoLock), rollup.own_tables))) {
    methods.create_triggers(rollup, relid);
  }
}

void restore_triggers(const Rollup& rollup, const RollupMethods& methods) {
  const auto tables_lacking_triggers = [&] {
    List* lacking = NIL;
    for (const Oid relid :
         Each<Oid>(list_concat(table_and_partitions(rollup.source, NoLock), rollup.own_tables))) {
      if (!stamp_of_triggers(rollup, relid)) lacking = lappend_oid(lacking, relid);
    }
    return lacking;
  };
  if (tables_lacking_triggers() == NIL) return;
  lock_without_deadlock([&] { return want_locks(NIL, tables_lacking_triggers(), ShareRowExclusiveLock); });
  make_stale(rollup, "some of its triggers were missing or disabled");
  create_all_triggers(rollup.name, rollup, methods);
}

}  // namespace ballpark::postgres

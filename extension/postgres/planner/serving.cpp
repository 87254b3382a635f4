#include "planner/serving.hpp"

#include "rollup/trust/verdict.hpp"

namespace ballpark::postgres {

const char* try_open_for_serving(Oid view, Rollup& rollup) {
  if (!ConditionalLockRelationOid(view, AccessShareLock) || get_rel_name(view) == nullptr)
    return "it is being changed";
  if (const char* const fault = try_open_rollup(rollup_name_of(view, parts::view), rollup)) return fault;
  if (rollup.keeps_history()) return "it is a history";
  return rollup.has_ledger() ? nullptr : "it has an earlier layout, until rollup_refresh is called";
}

const char* obstacle_to_serving(const Rollup& rollup) {
  if (!ActiveSnapshotSet()) return "there is no snapshot to judge it by";
  List* const tables = table_and_partitions(rollup.source, NoLock);
  for (const Oid table : Each<Oid>(list_concat_copy(tables, rollup.own_tables))) {
    if (!ConditionalLockRelationOid(table, AccessShareLock)) return "one of its tables is locked";
  }
  const Verdict verdict = judge(rollup, tables);
  if (verdict.ledger.has(Event::keeping) || verdict.has_missed_kept_groups) return "it has kept groups";
  if (verdict.state == RollupState::building) return "it is still building";
  if (verdict.state == RollupState::stale) return psprintf("it is stale: %s", verdict.problem);
  if (verdict.must_count_source) return "its stored groups are not good for this snapshot";
  return OidIsValid(table_being_written(tables)) ? "a write to its source is under way" : nullptr;
}

}  // namespace ballpark::postgres

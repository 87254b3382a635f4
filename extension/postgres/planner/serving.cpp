#include "planner/serving.hpp"

#include "rollup/catalog/verdict.hpp"

namespace ballpark::postgres {
namespace {

constexpr const char* is_locked = "one of its tables is locked";

}  // namespace

const char* try_open_for_serving(Oid view, Rollup& rollup) {
  if (!ConditionalLockRelationOid(view, AccessShareLock) || get_rel_name(view) == nullptr) return is_locked;
  const RollupName name = rollup_name_of(view, parts::view);
  for (const Part part : parts::relations) {
    const Oid relation = name.find(part);
    if (OidIsValid(relation) && !ConditionalLockRelationOid(relation, AccessShareLock)) return is_locked;
  }
  if (const char* const fault = try_open_rollup(name, rollup)) return fault;
  return rollup.traits.obstacle_to_planning;
}

const char* obstacle_to_serving(const Rollup& rollup) {
  if (!ActiveSnapshotSet()) return "there is no snapshot to judge it by";
  List* const tables = table_and_partitions(rollup.source, NoLock);
  for (const Oid table : Each<Oid>(tables)) {
    if (!ConditionalLockRelationOid(table, AccessShareLock)) return is_locked;
  }
  const Verdict verdict = judge(rollup, tables);
  if (verdict.ledger.has(Event::keeping) || verdict.has_missed_kept_groups) return "it has kept groups";
  if (verdict.state == RollupState::building) return "it is still building";
  if (verdict.state == RollupState::stale) return psprintf("it is stale: %s", verdict.problem);
  return verdict.must_count_source ? "its stored groups are not good for this snapshot" : nullptr;
}

}  // namespace ballpark::postgres

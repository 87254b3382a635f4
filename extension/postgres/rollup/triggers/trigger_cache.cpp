#include "rollup/triggers/trigger.hpp"

#include "rollup/catalog/trigger_lookup.hpp"
#include "server/identity.hpp"

extern "C" {
#include <catalog/partition.h>
}

namespace ballpark::postgres {
namespace {

struct CachedTrigger {
  Oid trigger;
  MemoryContext memory;
  // A change to one of these makes it outdated.
  List* relations;
  bool is_outdated;
  PreparedTrigger prepared;
};

// The most recently made first.
List* cached_triggers = NIL;
uint64 catalog_changes = 0;

void note_relation_change(Datum /*unused*/, Oid relid) {
  ++catalog_changes;
  for (CachedTrigger* const cached : Each<CachedTrigger*>(cached_triggers)) {
    if (!OidIsValid(relid) || list_member_oid(cached->relations, relid)) cached->is_outdated = true;
  }
}

void note_other_change(Datum unused, int /*cache*/, uint32 /*hash*/) {
  note_relation_change(unused, InvalidOid);
}

// A trigger further up the stack may still be using one, so they are freed with the transaction.
void release_outdated_triggers() {
  for (int index = list_length(cached_triggers) - 1; index >= 0; --index) {
    const CachedTrigger& cached = *static_cast<CachedTrigger*>(list_nth(cached_triggers, index));
    if (!cached.is_outdated) continue;
    MemoryContextSetParent(cached.memory, TopTransactionContext);
    cached_triggers = list_delete_nth_cell(cached_triggers, index);
  }
}

// Anyone can make a trigger that calls our function, and it is about to run as someone else.
PreparedTrigger look_up_trigger(const TriggerData& trigdata) {
  const Oid relid = RelationGetRelid(trigdata.tg_relation);
  Rollup rollup{};
  if (!try_open_rollup_of(*trigdata.tg_trigger, relid, rollup))
    return {PreparedTrigger::Action::none, {}, nullptr};
  if (list_member_oid(rollup.own_tables, relid))
    return {PreparedTrigger::Action::guard_own_table, rollup, nullptr};
  // A partition that is half detached is no longer among the source's.
  if (relid != rollup.source && !list_member_oid(get_partition_ancestors(relid), rollup.source)) {
    return {PreparedTrigger::Action::none, {}, nullptr};
  }
  QueuePlans* plans = nullptr;
  run_as(rollup.owner, [&] { plans = new_object<QueuePlans>(rollup); });
  return {PreparedTrigger::Action::follow_source, rollup, plans};
}

const CachedTrigger* find_current(Oid trigger) {
  for (const CachedTrigger* const cached : Each<CachedTrigger*>(cached_triggers)) {
    if (cached->trigger == trigger && !cached->is_outdated) return cached;
  }
  return nullptr;
}

}  // namespace

const PreparedTrigger& prepare_trigger(const TriggerData& trigdata) {
  if (const CachedTrigger* const cached = find_current(trigdata.tg_trigger->tgoid)) return cached->prepared;
  static bool has_callbacks = false;
  if (!std::exchange(has_callbacks, true)) {
    CacheRegisterRelcacheCallback(note_relation_change, 0);
    // A kept executor checked the owner's right to its functions when it started.
    for (const int cache : {PROCOID, TYPEOID, NAMESPACEOID, AUTHOID, AUTHMEMROLEMEM})
      CacheRegisterSyscacheCallback(cache, note_other_change, 0);
  }
  release_outdated_triggers();

  const uint64 changes_before = catalog_changes;
  MemoryContext memory = new_memory_context(TopTransactionContext);
  MemoryContext old_context = MemoryContextSwitchTo(memory);
  auto* const cached = new_object<CachedTrigger>(CachedTrigger{.trigger = trigdata.tg_trigger->tgoid,
                                                               .memory = memory,
                                                               .relations = NIL,
                                                               .is_outdated = false,
                                                               .prepared = look_up_trigger(trigdata)});
  const Rollup& rollup = cached->prepared.rollup;
  if (cached->prepared.action != PreparedTrigger::Action::none) {
    const Oid relid = RelationGetRelid(trigdata.tg_relation);
    cached->relations = lappend_oid(list_concat(get_partition_ancestors(relid), rollup.own_tables), relid);
    for (const Part part : {parts::view, parts::source, parts::about}) {
      cached->relations = lappend_oid(cached->relations, rollup.find(part));
    }
    cached->is_outdated = catalog_changes != changes_before;
    MemoryContextSwitchTo(TopMemoryContext);
    cached_triggers = lcons(cached, cached_triggers);
    MemoryContextSetParent(memory, TopMemoryContext);
  }
  MemoryContextSwitchTo(old_context);
  return cached->prepared;
}

}  // namespace ballpark::postgres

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

void note_relation_change(Datum /*unused*/, Oid relation) {
  ++catalog_changes;
  for (CachedTrigger* const cached : Each<CachedTrigger*>(cached_triggers)) {
    if (!OidIsValid(relation) || list_member_oid(cached->relations, relation)) cached->is_outdated = true;
  }
}

void note_other_change(Datum unused, int /*cache*/, uint32 /*hash*/) {
  note_relation_change(unused, InvalidOid);
}

// A trigger further up the stack may still be using one, so they are freed with the transaction.
void release_outdated_triggers() {
  for (int place = list_length(cached_triggers) - 1; place >= 0; --place) {
    const CachedTrigger& cached = *static_cast<CachedTrigger*>(list_nth(cached_triggers, place));
    if (!cached.is_outdated) continue;
    MemoryContextSetParent(cached.memory, TopTransactionContext);
    cached_triggers = list_delete_nth_cell(cached_triggers, place);
  }
}

// Anyone can make a trigger that calls our function, and it is about to run as someone else.
PreparedTrigger work_out(const TriggerData& call) {
  const Oid table = RelationGetRelid(call.tg_relation);
  Rollup rollup{};
  if (!try_open_rollup_of(*call.tg_trigger, table, rollup)) return {PreparedTrigger::Duty::none, {}, nullptr};
  if (list_member_oid(rollup.own_tables, table))
    return {PreparedTrigger::Duty::guard_own_table, rollup, nullptr};
  // A partition that is half detached is no longer among the source's.
  if (table != rollup.source && !list_member_oid(get_partition_ancestors(table), rollup.source)) {
    return {PreparedTrigger::Duty::none, {}, nullptr};
  }
  QueuePlans* plans = nullptr;
  act_as(rollup.owner, [&] { plans = new_object<QueuePlans>(rollup); });
  return {PreparedTrigger::Duty::follow_source, rollup, plans};
}

const CachedTrigger* find_current(Oid trigger) {
  for (const CachedTrigger* const cached : Each<CachedTrigger*>(cached_triggers)) {
    if (cached->trigger == trigger && !cached->is_outdated) return cached;
  }
  return nullptr;
}

}  // namespace

const PreparedTrigger& prepare_trigger(const TriggerData& call) {
  if (const CachedTrigger* const cached = find_current(call.tg_trigger->tgoid)) return cached->prepared;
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
  MemoryContext callers_memory = MemoryContextSwitchTo(memory);
  auto* const cached = new_object<CachedTrigger>(CachedTrigger{.trigger = call.tg_trigger->tgoid,
                                                               .memory = memory,
                                                               .relations = NIL,
                                                               .is_outdated = false,
                                                               .prepared = work_out(call)});
  const Rollup& rollup = cached->prepared.rollup;
  if (cached->prepared.duty != PreparedTrigger::Duty::none) {
    const Oid table = RelationGetRelid(call.tg_relation);
    cached->relations = lappend_oid(list_concat(get_partition_ancestors(table), rollup.own_tables), table);
    for (const Part part : {parts::view, parts::source, parts::about}) {
      cached->relations = lappend_oid(cached->relations, rollup.find(part));
    }
    cached->is_outdated = catalog_changes != changes_before;
    MemoryContextSwitchTo(TopMemoryContext);
    cached_triggers = lcons(cached, cached_triggers);
    MemoryContextSetParent(memory, TopMemoryContext);
  }
  MemoryContextSwitchTo(callers_memory);
  return cached->prepared;
}

}  // namespace ballpark::postgres

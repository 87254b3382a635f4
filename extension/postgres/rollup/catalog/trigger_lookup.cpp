#include "rollup/catalog/trigger_lookup.hpp"

#include "rollup/catalog/citus_shards.hpp"

extern "C" {
#include <common/hashfn.h>
#include <utils/hsearch.h>
}

namespace ballpark::postgres {
namespace {

struct KnownTriggers {
  Oid table;
  std::span<RollupTrigger> triggers;
};

HTAB* known_triggers = nullptr;
MemoryContext known_triggers_memory = nullptr;
uint64 table_changes = 0;

void forget_triggers(Datum /*unused*/, Oid relid) {
  ++table_changes;
  if (known_triggers == nullptr) return;
  if (!OidIsValid(relid)) {
    MemoryContextReset(known_triggers_memory);
    known_triggers = nullptr;
  } else if (auto* const known =
                 static_cast<KnownTriggers*>(hash_search(known_triggers, &relid, HASH_REMOVE, nullptr))) {
    pfree(known->triggers.data());
  }
}

std::span<RollupTrigger> copy_triggers(std::span<const RollupTrigger> triggers) {
  const auto copy = new_array<RollupTrigger>(static_cast<int>(triggers.size()));
  std::ranges::copy(triggers, copy.begin());
  return copy;
}

void remember_triggers(Oid relid, std::span<const RollupTrigger> triggers) {
  if (known_triggers == nullptr) {
    HASHCTL sizes{};
    sizes.keysize = sizeof(Oid);
    sizes.entrysize = sizeof(KnownTriggers);
    sizes.hcxt = known_triggers_memory;
    known_triggers = hash_create("ballpark triggers", 64, &sizes, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
  }
  MemoryContext old_context = MemoryContextSwitchTo(known_triggers_memory);
  const KnownTriggers known{relid, copy_triggers(triggers)};
  MemoryContextSwitchTo(old_context);
  *static_cast<KnownTriggers*>(hash_search(known_triggers, &relid, HASH_ENTER, nullptr)) = known;
}

// InvalidOid unless the stored clause is of the form that names a view.
Oid view_named_by(const char* when_clause) {
  void* const when = when_clause == nullptr ? nullptr : stringToNode(when_clause);
  if (when == nullptr || !IsA(when, NullTest) || !IsA(node_as<NullTest>(when)->arg, Const)) return InvalidOid;
  const Const& named = *node_as<Const>(node_as<NullTest>(when)->arg);
  return named.consttype == REGCLASSOID ? DatumGetObjectId(named.constvalue) : InvalidOid;
}

bool is_trigger_function(Oid funcid) {
  return is_written_in_c(funcid) && get_func_name(funcid) == std::string_view("ballpark_rollup_trigger");
}

// A catalog row's raw xmin changes with each update of it, and not when it is frozen. PL/pgSQL's cache of
// functions relies on the same.
std::span<RollupTrigger> read_triggers(Oid relid) {
  TransactionId attached_by = InvalidTransactionId;
  for_each_inherits_tuple(relid,
                          [&](HeapTuple tuple) { attached_by = HeapTupleHeaderGetRawXmin(tuple->t_data); });
  StringInfoData found;
  initStringInfo(&found);
  for_each_trigger_tuple(relid, [&](HeapTuple tuple, TupleDesc tupdesc) {
    const auto& fields = form_of<FormData_pg_trigger>(tuple);
    bool is_null = false;
    const Datum when = heap_getattr(tuple, Anum_pg_trigger_tgqual, tupdesc, &is_null);
    if (!is_trigger_function(fields.tgfoid)) return;
    const std::array<uint32, 3> history{fields.oid, HeapTupleHeaderGetRawXmin(tuple->t_data), attached_by};
    const RollupTrigger trigger{
        .id = fields.oid,
        .view = is_null ? InvalidOid : view_named_by(TextDatumGetCString(when)),
        .names_view = !is_null,
        .name = fields.tgname,
        .tgenabled = fields.tgenabled,
        .version =
            hash_bytes_extended(reinterpret_cast<const unsigned char*>(history.data()), sizeof history, 0)};
    appendBinaryStringInfo(&found, reinterpret_cast<const char*>(&trigger), sizeof trigger);
  });
  return {reinterpret_cast<RollupTrigger*>(found.data),
          static_cast<size_t>(found.len) / sizeof(RollupTrigger)};
}

std::span<RollupTrigger> known_or_read_triggers(Oid relid) {
  if (known_triggers_memory == nullptr) {
    known_triggers_memory = new_memory_context(TopMemoryContext);
    CacheRegisterRelcacheCallback(forget_triggers, 0);
  }
  if (known_triggers != nullptr) {
    if (auto* const known =
            static_cast<KnownTriggers*>(hash_search(known_triggers, &relid, HASH_FIND, nullptr))) {
      return copy_triggers(known->triggers);
    }
  }
  const uint64 changes_before = table_changes;
  const auto triggers = read_triggers(relid);
  if (table_changes == changes_before) remember_triggers(relid, triggers);
  return triggers;
}

}  // namespace

std::span<RollupTrigger> rollup_triggers_on(Oid relid) {
  const auto triggers = known_or_read_triggers(relid);
  for (RollupTrigger& trigger : triggers) {
    if (!trigger.names_view) trigger.view = citus::view_of_trigger(relid, NameStr(trigger.name));
  }
  return triggers;
}

Oid find_trigger_function() { return find_function(extension_schema(), "ballpark_rollup_trigger", {}); }

bool is_name_of_trigger(std::string_view name, RollupName rollup, Part part) {
  if (rollup.shard != nullptr) name = citus::plain_trigger_name(name);
  const std::string_view start = rollup.name;
  return name.starts_with(start) && name.substr(start.size()) == part;
}

List* rollup_views_on(Oid relid) {
  List* views = NIL;
  for (const RollupTrigger& trigger : rollup_triggers_on(relid)) {
    if (get_rel_relkind(trigger.view) == RELKIND_VIEW) views = list_append_unique_oid(views, trigger.view);
  }
  return views;
}

Oid table_of_trigger(Oid trigger) {
  Oid relid = InvalidOid;
  for_each_catalog_tuple(
      {.catalog = TriggerRelationId,
       .index = TriggerOidIndexId,
       .column = Anum_pg_trigger_oid,
       .value = trigger},
      [&](HeapTuple tuple, TupleDesc /*tupdesc*/) { relid = form_of<FormData_pg_trigger>(tuple).tgrelid; });
  return relid;
}

List* triggers_naming(Oid view) {
  List* triggers = NIL;
  for (const Oid id : Each<Oid>(dependents_of(RelationRelationId, view, TriggerRelationId))) {
    for (const RollupTrigger& trigger : rollup_triggers_on(table_of_trigger(id))) {
      if (trigger.id == id && trigger.view == view) triggers = lappend_oid(triggers, id);
    }
  }
  return triggers;
}

// A distributed roll-up that cannot be opened cannot be read either. It must not fail the writers of a
// restore.
bool try_open_rollup_of(const Trigger& trigger, Oid relid, Rollup& rollup) {
  if (trigger.tgqual == nullptr && strstr(trigger.tgname, "_ballpark_") != nullptr) {
    const Oid view = citus::view_of_trigger(relid, trigger.tgname);
    return OidIsValid(view) && citus::try_open_for_table(rollup_name_of(view, parts::view), relid, rollup) &&
           rollup.traits.has_local_rows;
  }
  const Oid view = view_named_by(trigger.tgqual);
  if (!OidIsValid(view)) refuse_foreign_trigger();
  rollup = open_rollup(rollup_name_of(view, parts::view));
  if (rollup.about.is_distributed) refuse_foreign_trigger();
  return true;
}

void refuse_foreign_trigger() {
  ereport(ERROR, (errcode(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED),
                  errmsg("ballpark_rollup_trigger serves only the triggers that rollup_create makes")));
  pg_unreachable();
}

}  // namespace ballpark::postgres

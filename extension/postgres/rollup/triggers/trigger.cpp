// The one function that all of a roll-up's triggers call.

#include "rollup/triggers/trigger.hpp"
#include "rollup/catalog/ledger.hpp"
#include "rollup/catalog/triggers.hpp"
#include "rollup/triggers/ddl.hpp"
#include "server/identity.hpp"

namespace ballpark::postgres {
namespace {

// One of a statement's transition tables, which other triggers read too. It may be absent.
class TransitionRows {
 public:
  TransitionRows(Tuplestorestate* rows, Relation table) : rows_(rows) {
    if (rows == nullptr) return;
    slot_ = MakeSingleTupleTableSlot(RelationGetDescr(table), &TTSOpsMinimalTuple);
    position_ = tuplestore_alloc_read_pointer(rows, EXEC_FLAG_REWIND);
    tuplestore_select_read_pointer(rows, position_);
    tuplestore_rescan(rows);
  }

  TupleTableSlot* next() {
    if (rows_ == nullptr) return nullptr;
    tuplestore_select_read_pointer(rows_, position_);
    return tuplestore_gettupleslot(rows_, true, false, slot_) ? slot_ : nullptr;
  }

  void close() {
    if (rows_ != nullptr) ExecDropSingleTupleTableSlot(slot_);
  }

 private:
  Tuplestorestate* rows_;
  TupleTableSlot* slot_ = nullptr;
  int position_ = 0;
};

// Queues the rows that `next_change` gives, until it gives neither an old nor a new one.
void queue_changes(const TriggerData& call, QueuePlans& plans,
                   Callback<std::pair<TupleTableSlot*, TupleTableSlot*>()> next_change) {
  ChangedRowReader reader(plans.changed_rows, call.tg_relation);
  QueueWriter queue(plans);
  const Row before = plans.changed_rows.new_row();
  const Row after = plans.changed_rows.new_row();
  while (true) {
    CHECK_FOR_INTERRUPTS();
    const auto [old_slot, new_slot] = next_change();
    if (old_slot == nullptr && new_slot == nullptr) break;
    if (old_slot != nullptr) reader.read(old_slot, before);
    if (new_slot != nullptr) reader.read(new_slot, after);
    if (new_slot == nullptr) {
      queue.remove(before);
    } else if (old_slot != nullptr) {
      queue.update(before, after);
    } else {
      TRIGGER_FIRED_BY_INSERT(call.tg_event) ? queue.insert(after) : queue.arrive(after);
    }
  }
  reader.close();
  queue.flush();
}

// The old and new rows come in pairs. Were they paired otherwise, the groups would still be right.
void follow_update(const TriggerData& call, QueuePlans& plans) {
  TransitionRows before(call.tg_oldtable, call.tg_relation);
  TransitionRows after(call.tg_newtable, call.tg_relation);
  queue_changes(call, plans, [&] { return std::pair(before.next(), after.next()); });
  before.close();
  after.close();
}

void follow_insert_or_delete(const TriggerData& call, QueuePlans& plans) {
  const bool is_insert = TRIGGER_FIRED_BY_INSERT(call.tg_event);
  Tuplestorestate* const table = is_insert ? call.tg_newtable : call.tg_oldtable;
  TransitionRows rows(table, call.tg_relation);
  ChangedRowReader reader(plans.changed_rows, call.tg_relation);
  const auto feed = [&](Row row) {
    TupleTableSlot* const slot = rows.next();
    if (slot != nullptr) reader.read(slot, row);
    return slot != nullptr;
  };
  QueueWriter queue(plans);
  const int64 count = tuplestore_tuple_count(table);
  is_insert ? queue.insert_all(count, feed) : queue.remove_all(count, feed);
  reader.close();
  rows.close();
}

void follow_statement(const TriggerData& call, QueuePlans& plans) {
  TRIGGER_FIRED_BY_UPDATE(call.tg_event) ? follow_update(call, plans) : follow_insert_or_delete(call, plans);
}

void follow_replicated_row(const TriggerData& call, QueuePlans& plans) {
  const bool is_insert = TRIGGER_FIRED_BY_INSERT(call.tg_event);
  auto change = is_insert ? std::pair<TupleTableSlot*, TupleTableSlot*>(nullptr, call.tg_trigslot)
                          : std::pair(call.tg_trigslot,
                                      TRIGGER_FIRED_BY_UPDATE(call.tg_event) ? call.tg_newslot : nullptr);
  queue_changes(call, plans, [&] { return std::exchange(change, {}); });
}

Part part_for(TriggerEvent event) {
  if (TRIGGER_FIRED_FOR_ROW(event)) return parts::on_replicated_row;
  if (TRIGGER_FIRED_BY_INSERT(event)) return parts::on_insert;
  if (TRIGGER_FIRED_BY_UPDATE(event)) return parts::on_update;
  return TRIGGER_FIRED_BY_DELETE(event) ? parts::on_delete : parts::on_truncate;
}

void follow_source(const TriggerData& call, QueuePlans& plans) {
  const Rollup& rollup = plans.rollup;
  const Oid table = RelationGetRelid(call.tg_relation);
  // Under another name it is either a copy of our trigger, which would count the rows twice, or ours renamed.
  if (!is_name_of_trigger(call.tg_trigger->tgname, rollup, part_for(call.tg_event))) {
    if (!stamp_of_triggers(rollup, table)) record_breakage(rollup, "one of its triggers was renamed");
  } else if (TRIGGER_FIRED_FOR_ROW(call.tg_event)) {
    follow_replicated_row(call, plans);
  } else if (!TRIGGER_FIRED_BY_TRUNCATE(call.tg_event)) {
    follow_statement(call, plans);
  } else {
    follow_truncate(rollup, table);
  }
}

// Changing the search path would add 8% to a one-row INSERT, so it is left alone where nothing can look at
// it: see runs_only_built_in_code(). Planning and a user's index set it for themselves, and finding a row's
// partition can run any function.
void follow_source_as_owner(const TriggerData& call, QueuePlans& plans) {
  if (!plans.is_self_contained || call.tg_relation->rd_rel->relkind != RELKIND_RELATION ||
      TRIGGER_FIRED_FOR_ROW(call.tg_event) || TRIGGER_FIRED_BY_TRUNCATE(call.tg_event) ||
      !is_name_of_trigger(call.tg_trigger->tgname, plans.rollup, part_for(call.tg_event))) {
    return act_as(plans.rollup.owner, [&] { follow_source(call, plans); });
  }
  act_as_with_callers_settings(plans.rollup.owner, [&] { follow_statement(call, plans); });
}

bool has_own_transition_tables(const TriggerData& call) {
  const auto is_called = [](const char* name, std::string_view wanted) {
    return name != nullptr && name == wanted;
  };
  const bool needs_new = TRIGGER_FIRED_BY_INSERT(call.tg_event) || TRIGGER_FIRED_BY_UPDATE(call.tg_event);
  const bool needs_old = TRIGGER_FIRED_BY_DELETE(call.tg_event) || TRIGGER_FIRED_BY_UPDATE(call.tg_event);
  return needs_new == is_called(call.tg_trigger->tgnewtable, new_rows) &&
         needs_old == is_called(call.tg_trigger->tgoldtable, old_rows);
}

bool has_rows(Tuplestorestate* rows) { return rows != nullptr && tuplestore_tuple_count(rows) > 0; }

bool has_changes_to_follow(const TriggerData& call, const Rollup& rollup) {
  if (TRIGGER_FIRED_BY_TRUNCATE(call.tg_event)) return true;
  if (TRIGGER_FIRED_FOR_ROW(call.tg_event)) {
    return (TRIGGER_FIRED_BY_INSERT(call.tg_event) || rollup.traits.follows_deletes) &&
           must_count_row(call, rollup);
  }
  return must_count_statement(rollup) && (has_rows(call.tg_oldtable) || has_rows(call.tg_newtable));
}

void fire_after(const TriggerData& call) {
  const bool is_for_row = TRIGGER_FIRED_FOR_ROW(call.tg_event);
  const bool is_truncate = TRIGGER_FIRED_BY_TRUNCATE(call.tg_event);
  const PreparedTrigger& prepared = prepare_trigger(call);
  // A trigger of a distributed roll-up that cannot be opened. It may be one on the roll-up's own tables, with
  // no transition table.
  if (prepared.duty == PreparedTrigger::Duty::none && call.tg_trigger->tgqual == nullptr) return;
  if (prepared.duty == PreparedTrigger::Duty::guard_own_table) {
    if (is_truncate || !is_fired_by_applier()) {
      record_breakage(prepared.rollup, psprintf("%s was written to, as by a data-only restore",
                                                RelationGetRelationName(call.tg_relation)));
    }
    return;
  }
  if (!is_for_row && !has_own_transition_tables(call)) refuse_as_forged();
  if (prepared.duty == PreparedTrigger::Duty::follow_source && has_changes_to_follow(call, prepared.rollup)) {
    follow_source_as_owner(call, *prepared.plans);
  }
}

}  // namespace

BALLPARK_FUNCTION(ballpark_rollup_trigger) {
  if (!CALLED_AS_TRIGGER(fcinfo)) refuse_as_forged();
  const TriggerData& call = *reinterpret_cast<TriggerData*>(fcinfo->context);
  if (TRIGGER_FIRED_AFTER(call.tg_event)) {
    // pglogical has no active snapshot when it ends a batch of inserts, and toasting a row needs one.
    const bool lacks_snapshot = !ActiveSnapshotSet();
    if (lacks_snapshot) PushActiveSnapshot(GetTransactionSnapshot());
    fire_after(call);
    if (lacks_snapshot) PopActiveSnapshot();
    return PointerGetDatum(nullptr);
  }
  // The BEFORE trigger on the roll-up's own tables skips replicated rows. A subscriber's roll-up follows its
  // own source, and with the publisher's groups would count each row twice.
  if (!TRIGGER_FIRED_FOR_ROW(call.tg_event) || is_fired_by_applier()) return PointerGetDatum(nullptr);
  return PointerGetDatum(TRIGGER_FIRED_BY_UPDATE(call.tg_event) ? call.tg_newtuple : call.tg_trigtuple);
}

}  // namespace ballpark::postgres

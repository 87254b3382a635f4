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
  TransitionRows(Tuplestorestate* rows, Relation rel) : rows_(rows) {
    if (rows == nullptr) return;
    slot_ = MakeSingleTupleTableSlot(RelationGetDescr(rel), &TTSOpsMinimalTuple);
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
void queue_changes(const TriggerData& trigdata, QueuePlans& plans,
                   Callback<std::pair<TupleTableSlot*, TupleTableSlot*>()> next_change) {
  ChangedRowReader reader(plans.changed_rows, trigdata.tg_relation);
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
      TRIGGER_FIRED_BY_INSERT(trigdata.tg_event) ? queue.insert(after) : queue.insert_updated(after);
    }
  }
  reader.close();
  queue.flush();
}

// The old and new rows come in pairs. Were they paired otherwise, the groups would still be right.
void follow_update(const TriggerData& trigdata, QueuePlans& plans) {
  TransitionRows before(trigdata.tg_oldtable, trigdata.tg_relation);
  TransitionRows after(trigdata.tg_newtable, trigdata.tg_relation);
  queue_changes(trigdata, plans, [&] { return std::pair(before.next(), after.next()); });
  before.close();
  after.close();
}

void follow_insert_or_delete(const TriggerData& trigdata, QueuePlans& plans) {
  const bool is_insert = TRIGGER_FIRED_BY_INSERT(trigdata.tg_event);
  Tuplestorestate* const table = is_insert ? trigdata.tg_newtable : trigdata.tg_oldtable;
  TransitionRows rows(table, trigdata.tg_relation);
  ChangedRowReader reader(plans.changed_rows, trigdata.tg_relation);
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

void follow_statement(const TriggerData& trigdata, QueuePlans& plans) {
  TRIGGER_FIRED_BY_UPDATE(trigdata.tg_event) ? follow_update(trigdata, plans)
                                             : follow_insert_or_delete(trigdata, plans);
}

void follow_replicated_row(const TriggerData& trigdata, QueuePlans& plans) {
  const bool is_insert = TRIGGER_FIRED_BY_INSERT(trigdata.tg_event);
  auto change = is_insert
                    ? std::pair<TupleTableSlot*, TupleTableSlot*>(nullptr, trigdata.tg_trigslot)
                    : std::pair(trigdata.tg_trigslot,
                                TRIGGER_FIRED_BY_UPDATE(trigdata.tg_event) ? trigdata.tg_newslot : nullptr);
  queue_changes(trigdata, plans, [&] { return std::exchange(change, {}); });
}

Part part_for(TriggerEvent event) {
  if (TRIGGER_FIRED_FOR_ROW(event)) return parts::on_replicated_row;
  if (TRIGGER_FIRED_BY_INSERT(event)) return parts::on_insert;
  if (TRIGGER_FIRED_BY_UPDATE(event)) return parts::on_update;
  return TRIGGER_FIRED_BY_DELETE(event) ? parts::on_delete : parts::on_truncate;
}

void follow_source(const TriggerData& trigdata, QueuePlans& plans) {
  const Rollup& rollup = plans.rollup;
  const Oid relid = RelationGetRelid(trigdata.tg_relation);
  // Under another name it is either a copy of our trigger, which would count the rows twice, or ours renamed.
  if (!is_name_of_trigger(trigdata.tg_trigger->tgname, rollup, part_for(trigdata.tg_event))) {
    if (!stamp_of_triggers(rollup, relid)) make_stale(rollup, "one of its triggers was renamed");
  } else if (TRIGGER_FIRED_FOR_ROW(trigdata.tg_event)) {
    follow_replicated_row(trigdata, plans);
  } else if (!TRIGGER_FIRED_BY_TRUNCATE(trigdata.tg_event)) {
    follow_statement(trigdata, plans);
  } else {
    follow_truncate(rollup, relid);
  }
}

// Changing the search path would add 8% to a one-row INSERT, so it is left alone where nothing can look at
// it: see runs_only_built_in_code(). Planning and a user's index set it for themselves, and finding a row's
// partition can run any function.
void follow_source_as_owner(const TriggerData& trigdata, QueuePlans& plans) {
  if (!plans.is_self_contained || trigdata.tg_relation->rd_rel->relkind != RELKIND_RELATION ||
      TRIGGER_FIRED_FOR_ROW(trigdata.tg_event) || TRIGGER_FIRED_BY_TRUNCATE(trigdata.tg_event) ||
      !is_name_of_trigger(trigdata.tg_trigger->tgname, plans.rollup, part_for(trigdata.tg_event))) {
    return run_as(plans.rollup.owner, [&] { follow_source(trigdata, plans); });
  }
  run_as_with_callers_gucs(plans.rollup.owner, [&] { follow_statement(trigdata, plans); });
}

bool has_own_transition_tables(const TriggerData& trigdata) {
  const auto is_named = [](const char* name, std::string_view wanted) {
    return name != nullptr && name == wanted;
  };
  const bool needs_new =
      TRIGGER_FIRED_BY_INSERT(trigdata.tg_event) || TRIGGER_FIRED_BY_UPDATE(trigdata.tg_event);
  const bool needs_old =
      TRIGGER_FIRED_BY_DELETE(trigdata.tg_event) || TRIGGER_FIRED_BY_UPDATE(trigdata.tg_event);
  return needs_new == is_named(trigdata.tg_trigger->tgnewtable, new_rows) &&
         needs_old == is_named(trigdata.tg_trigger->tgoldtable, old_rows);
}

bool has_rows(Tuplestorestate* rows) { return rows != nullptr && tuplestore_tuple_count(rows) > 0; }

bool has_changes_to_follow(const TriggerData& trigdata, const Rollup& rollup) {
  if (TRIGGER_FIRED_BY_TRUNCATE(trigdata.tg_event)) return true;
  if (TRIGGER_FIRED_FOR_ROW(trigdata.tg_event)) {
    return (TRIGGER_FIRED_BY_INSERT(trigdata.tg_event) || rollup.traits.follows_deletes) &&
           must_count_row(trigdata, rollup);
  }
  return must_count_statement(rollup) && (has_rows(trigdata.tg_oldtable) || has_rows(trigdata.tg_newtable));
}

void fire_after(const TriggerData& trigdata) {
  const bool is_for_row = TRIGGER_FIRED_FOR_ROW(trigdata.tg_event);
  const bool is_truncate = TRIGGER_FIRED_BY_TRUNCATE(trigdata.tg_event);
  const PreparedTrigger& prepared = prepare_trigger(trigdata);
  // A trigger of a distributed roll-up that cannot be opened. It may be one on the roll-up's own tables, with
  // no transition table.
  if (prepared.action == PreparedTrigger::Action::none && trigdata.tg_trigger->tgqual == nullptr) return;
  if (prepared.action == PreparedTrigger::Action::guard_own_table) {
    if (is_truncate || !is_fired_by_applier()) {
      make_stale(prepared.rollup, psprintf("%s was written to, as by a data-only restore",
                                           RelationGetRelationName(trigdata.tg_relation)));
    }
    return;
  }
  if (!is_for_row && !has_own_transition_tables(trigdata)) refuse_foreign_trigger();
  if (prepared.action == PreparedTrigger::Action::follow_source &&
      has_changes_to_follow(trigdata, prepared.rollup)) {
    follow_source_as_owner(trigdata, *prepared.plans);
  }
}

}  // namespace

BALLPARK_FUNCTION(ballpark_rollup_trigger) {
  if (!CALLED_AS_TRIGGER(fcinfo)) refuse_foreign_trigger();
  const TriggerData& trigdata = *reinterpret_cast<TriggerData*>(fcinfo->context);
  if (TRIGGER_FIRED_AFTER(trigdata.tg_event)) {
    // pglogical has no active snapshot when it ends a batch of inserts, and toasting a row needs one.
    const bool lacks_snapshot = !ActiveSnapshotSet();
    if (lacks_snapshot) PushActiveSnapshot(GetTransactionSnapshot());
    fire_after(trigdata);
    if (lacks_snapshot) PopActiveSnapshot();
    return PointerGetDatum(nullptr);
  }
  // The BEFORE trigger on the roll-up's own tables skips replicated rows. A subscriber's roll-up follows its
  // own source, and with the publisher's groups would count each row twice.
  if (!TRIGGER_FIRED_FOR_ROW(trigdata.tg_event) || is_fired_by_applier()) return PointerGetDatum(nullptr);
  return PointerGetDatum(TRIGGER_FIRED_BY_UPDATE(trigdata.tg_event) ? trigdata.tg_newtuple
                                                                    : trigdata.tg_trigtuple);
}

}  // namespace ballpark::postgres

// What a write to the source costs: one INSERT into a table with no index, which waits for no one and reads
// nothing that another transaction writes.

#include "waking.hpp"
#include "watch.hpp"

extern "C" {
#include <catalog/partition.h>
#include <commands/trigger.h>
#include <nodes/makefuncs.h>
#include <optimizer/optimizer.h>
#include <utils/hsearch.h>
}

namespace ballpark::postgres {
namespace {

// A kept plan is made for one row, and a plan for more is worth making anew.
constexpr int64 most_rows_for_kept_plan = 200;

struct Kept {
  Oid trigger;
  Oid owner;
  Oid target;
  SPIPlanPtr plan;
};

Kept& kept_for(Oid trigger) {
  static HTAB* all = nullptr;
  if (all == nullptr) {
    HASHCTL sizes{};
    sizes.keysize = sizeof(Oid);
    sizes.entrysize = sizeof(Kept);
    all = hash_create("ballpark roll-up triggers", 16, &sizes, HASH_ELEM | HASH_BLOBS);
  }
  bool is_known = false;
  Kept& kept = *static_cast<Kept*>(hash_search(all, &trigger, HASH_ENTER, &is_known));
  if (!is_known) kept = {trigger, InvalidOid, InvalidOid, nullptr};
  return kept;
}

[[noreturn]] void refuse_as_forged() {
  ereport(ERROR, (errcode(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED),
                  errmsg("ballpark_rollup_trigger serves only the triggers that rollup_create makes")));
  pg_unreachable();
}

// Anyone can make a trigger that calls this function, and it is about to run as someone else. Nothing for
// a table that is no part of the source, such as a partition that is half detached.
std::optional<Rollup> rollup_of(const TriggerData& call) {
  const Trigger& trigger = *call.tg_trigger;
  const auto* const when =
      static_cast<const NullTest*>(trigger.tgqual != nullptr ? stringToNode(trigger.tgqual) : nullptr);
  if (when == nullptr || !IsA(when, NullTest) || !IsA(when->arg, Const)) refuse_as_forged();
  const Rollup rollup = open_rollup(
      place_of(DatumGetObjectId(reinterpret_cast<const Const*>(when->arg)->constvalue), parts::view));

  const Oid table = RelationGetRelid(call.tg_relation);
  const auto is_called = [](const char* name, std::string_view wanted) {
    return name != nullptr && name == wanted;
  };
  const bool needs_new = TRIGGER_FIRED_BY_INSERT(call.tg_event) || TRIGGER_FIRED_BY_UPDATE(call.tg_event);
  const bool needs_old = TRIGGER_FIRED_BY_DELETE(call.tg_event) || TRIGGER_FIRED_BY_UPDATE(call.tg_event);
  if (needs_new != is_called(trigger.tgnewtable, new_rows) ||
      needs_old != is_called(trigger.tgoldtable, old_rows)) {
    refuse_as_forged();
  }
  if (table != rollup.source && !list_member_oid(get_partition_ancestors(table), rollup.source)) return {};
  return rollup;
}

// Equal just when the columns that the roll-up reads are the same. Not every type has an equality, and
// some that do call different values equal.
const char* image_of_row(const Rollup& rollup) {
  Bitmapset* columns = nullptr;
  for (int place = 0; place < rollup.output_count(); ++place) {
    pull_varattnos(rollup.expression(place), 1, &columns);
  }
  const char* list = "0";
  for (int member = -1; (member = bms_next_member(columns, member)) >= 0;) {
    const auto column = static_cast<AttrNumber>(member + FirstLowInvalidHeapAttributeNumber);
    list = psprintf("%s, %s", list, quote_identifier(get_attname(rollup.source, column, false)));
  }
  return psprintf(R"(ROW(%s)::text COLLATE "C")", list);
}

const char* statement_for(TriggerEvent event, const Rollup& rollup) {
  const rollup::Plan plan = plan_of(rollup);
  const char* const image = image_of_row(rollup);
  const char* const pattern = TRIGGER_FIRED_BY_INSERT(event) ? "INSERT INTO {pending} {groups}"
                              : TRIGGER_FIRED_BY_DELETE(event)
                                  ? "INSERT INTO {marks} SELECT DISTINCT {keys} FROM {old}"
                                  : R"(
    INSERT INTO {marks} SELECT DISTINCT {names} FROM (
      SELECT {keys}, {image} AS ballpark_image, 1 AS row_count FROM {new} UNION ALL SELECT {keys}, {image}, -1 FROM {old}
    ) AS versions GROUP BY {names}, ballpark_image HAVING sum(row_count) <> 0)";
  return written([&] {
    return rollup::fill(pattern, {{"pending", name_of(plan, parts::pending)},
                                  {"marks", name_of(plan, parts::marks)},
                                  {"groups", count_groups(plan, new_rows)},
                                  {"keys", key_outputs(plan)},
                                  {"names", key_names(plan)},
                                  {"image", image},
                                  {"old", old_rows},
                                  {"new", new_rows}});
  });
}

// A rename changes the statement's text, so the server must not be left to parse the old one again.
bool is_current(Kept& kept) {
  if (kept.plan == nullptr) return false;
  LockRelationOid(kept.target, RowExclusiveLock);
  if (SPI_plan_is_valid(kept.plan)) return true;
  SPI_freeplan(std::exchange(kept.plan, nullptr));
  return false;
}

void execute_kept(Kept& kept) {
  // Out of reach while it runs, or a trigger that it fires could free it.
  SPIPlanPtr plan = std::exchange(kept.plan, nullptr);
  PG_TRY();
  { SPI_execute_plan(plan, nullptr, nullptr, false, 0); }
  PG_FINALLY();
  { kept.plan = plan; }
  PG_END_TRY();
}

void record_rows(const TriggerData& call, int64 rows) {
  const bool is_insert = TRIGGER_FIRED_BY_INSERT(call.tg_event);
  Kept& kept = kept_for(call.tg_trigger->tgoid);
  const bool is_bulk = rows > most_rows_for_kept_plan;
  const bool is_ready = !is_bulk && is_current(kept);
  const std::optional<Rollup> found = is_ready ? Rollup{} : rollup_of(call);
  if (!found) return;
  const Rollup& rollup = *found;

  const Caller writer = become(is_ready ? kept.owner : rollup.owner);
  if (!is_insert) set_for_now("extra_float_digits", "3");
  if (is_bulk) {
    plan_for_bulk();
    run(statement_for(call.tg_event, rollup));
  } else {
    if (!is_ready) {
      SPIPlanPtr plan = prepare(statement_for(call.tg_event, rollup));
      SPI_keepplan(plan);
      kept = {kept.trigger, rollup.owner, rollup.find(is_insert ? parts::pending : parts::marks), plan};
    }
    execute_kept(kept);
  }
  leave(writer);
  if (is_insert ? is_time_to_compact(rows) : SPI_processed > 0) wake_worker_at_commit();
}

}  // namespace

BALLPARK_FUNCTION(ballpark_rollup_trigger) {
  if (!CALLED_AS_TRIGGER(fcinfo)) refuse_as_forged();
  auto* const call = reinterpret_cast<TriggerData*>(fcinfo->context);
  if (!TRIGGER_FIRED_FOR_STATEMENT(call->tg_event)) refuse_as_forged();
  SPI_connect();
  if (TRIGGER_FIRED_BY_TRUNCATE(call->tg_event)) {
    if (const std::optional<Rollup> rollup = rollup_of(*call)) {
      const Caller writer = become(rollup->owner);
      mark_every_group(*rollup);
      leave(writer);
    }
  } else if (Tuplestorestate* rows = call->tg_newtable != nullptr ? call->tg_newtable : call->tg_oldtable) {
    SPI_register_trigger_data(call);
    if (const int64 count = tuplestore_tuple_count(rows); count > 0) record_rows(*call, count);
  }
  SPI_finish();
  return PointerGetDatum(nullptr);
}

}  // namespace ballpark::postgres

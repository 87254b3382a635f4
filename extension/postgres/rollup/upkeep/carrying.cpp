#include "rollup/upkeep/carrying.hpp"

#include "rollup/catalog/verdict.hpp"
#include "rollup/groups/group_scan.hpp"
#include "rollup/reading/read.hpp"
#include "rollup/upkeep/group_writer.hpp"

namespace ballpark::postgres {
namespace {

// By their text, as the two may read different tables. -1 if `old` has none like it.
int place_of_like(Node* expression, Oid source, List* old, Oid old_source) {
  const std::string_view wanted = to_sql(expression, source);
  for (int place = 0; place < list_length(old); ++place) {
    if (to_sql(node_as(list_nth(old, place)), old_source) == wanted) return place;
  }
  return -1;
}

// A copy that does not point into the old table. A column's type may have been widened.
Datum carried_value(Datum value, const FormData_pg_attribute& from, const FormData_pg_attribute& to) {
  if (from.atttypid == to.atttypid && from.atttypmod == to.atttypmod) {
    return from.attlen == -1 ? PointerGetDatum(PG_DETOAST_DATUM(value)) : value;
  }
  Oid output = InvalidOid;
  Oid input = InvalidOid;
  Oid input_parameter = InvalidOid;
  bool is_varlena = false;
  getTypeOutputInfo(from.atttypid, &output, &is_varlena);
  getTypeInputInfo(to.atttypid, &input, &input_parameter);
  return OidInputFunctionCall(input, OidOutputFunctionCall(output, value), input_parameter, to.atttypmod);
}

}  // namespace

std::span<int> match_columns(const Definition& from, const Definition& to) {
  const auto columns = new_array<int>(to.key_count() + to.partial_count());
  size_t count = 0;
  List* const old_keys = from.key_expressions();
  Bitmapset* matched_keys = nullptr;
  for (const GroupKey& key : to.keys) {
    const int place = place_of_like(key.expression, to.source, old_keys, from.source);
    if (place < 0) return {};
    matched_keys = bms_add_member(matched_keys, columns[count++] = place);
  }
  for (const GroupKey& key : from.keys) {
    if (!bms_is_member(place_of_like(key.expression, from.source, old_keys, from.source), matched_keys))
      return {};
  }
  List* old_partials = NIL;
  for (const PartialAggregate& partial : from.partials) old_partials = lappend(old_partials, partial.call);
  for (const PartialAggregate& partial : to.partials) {
    const int place = place_of_like(partial.call, to.source, old_partials, from.source);
    columns[count++] = place < 0 ? -1 : from.key_count() + place;
  }
  return columns;
}

const char* obstacle_to_carrying(const Definition& from, const Definition& to,
                                 std::span<const int> old_columns) {
  if (old_columns.empty()) return "the keys differ";
  for (const ViewColumn& column : to.columns) {
    if (column.rule == nullptr || old_columns[to.keys.size() + static_cast<size_t>(column.index)] >= 0)
      continue;
    for (const ViewColumn& old : from.columns) {
      if (std::string_view(old.name) == column.name)
        return psprintf("%s would be counted in another way", old.name);
    }
  }
  return nullptr;
}

void CarriedGroups::add(const RowLayout& from, Row row, const RowLayout& to,
                        std::span<const int> old_columns) {
  const int key_count = to.definition().key_count();
  List* const unknown_before =
      row.nulls[from.unknown_column()] ? NIL : from_oid_array(row.values[from.unknown_column()]);
  List* unknown = NIL;
  const Row carried = to.new_row();
  for (int column = 0; column < to.leaves_column(); ++column) {
    const int old = old_columns[static_cast<size_t>(column)];
    if (old < 0 || (column >= key_count &&
                    list_member_oid(unknown_before, static_cast<Oid>(old - from.partial_column(0))))) {
      unknown = lappend_oid(unknown, static_cast<Oid>(column - key_count));
    } else if (!row.nulls[old]) {
      carried.nulls[column] = false;
      carried.values[column] = carried_value(row.values[old], *TupleDescAttr(from.columns(), old),
                                             *TupleDescAttr(to.columns(), column));
    }
  }
  carried.nulls[to.unknown_column()] = unknown == NIL;
  if (unknown != NIL) carried.values[to.unknown_column()] = to_oid_array(unknown);
  carried.nulls[to.flag_column()] = false;
  carried.values[to.flag_column()] = row.values[from.flag_column()];

  MemoryContext callers_memory = MemoryContextSwitchTo(memory_);
  if (rows_ == nullptr) rows_ = tuplestore_begin_heap(false, false, work_mem);
  MemoryContextSwitchTo(callers_memory);
  tuplestore_putvalues(rows_, to.columns(), carried.values, carried.nulls);
}

// Writers are locked out, and what they committed before that counts at any isolation level.
void CarriedGroups::take_from(const char* function, const Rollup& rollup, const Definition& successor) {
  CommandCounterIncrement();
  PushActiveSnapshot(GetLatestSnapshot());
  const Verdict verdict = judge(rollup, table_and_partitions(rollup.source, AccessShareLock));
  require_readable(rollup, verdict);
  const bool is_history = rollup.keeps_history() && !verdict.ledger.has(Event::building);
  has_ever_had_groups_ = verdict.ledger.has(Event::forgot) || verdict.ledger.has(Event::carried);
  if (is_history || verdict.ledger.has(Event::keeping)) {
    detached_ = verdict.ledger.entries(Event::detached);
    const RowLayout from(read_definition(rollup));
    const RowLayout to(successor);
    const auto old_columns = match_columns(from.definition(), successor);
    const char* const obstacle = obstacle_to_carrying(from.definition(), successor, old_columns);
    scan_groups(rollup, from, {.needed = NeededPartials::all(from.definition())}, [&](Group& group) {
      if (!is_history && !group.is_kept()) return;
      if (obstacle != nullptr) refuse(function, rollup::refuse_to_lose_kept_groups, obstacle);
      add(from, finish_or_raise(rollup, from, group), to, old_columns);
    });
  }
  PopActiveSnapshot();
}

void CarriedGroups::give_to(const Rollup& rollup) {
  if (has_groups() || has_ever_had_groups_) add_to_ledger(rollup, {.event = Event::carried});
  if (!has_groups()) return;
  const RowLayout layout(read_definition(rollup));
  GroupWriter writer(rollup, layout);
  TupleTableSlot* const slot = MakeSingleTupleTableSlot(layout.columns(), &TTSOpsMinimalTuple);
  while (tuplestore_gettupleslot(rows_, true, false, slot)) {
    CHECK_FOR_INTERRUPTS();
    slot_getallattrs(slot);
    writer.store(row_in(slot));
  }
  writer.close();
  ExecDropSingleTupleTableSlot(slot);
  tuplestore_end(rows_);
  for (const LedgerEntry& entry : detached_) add_to_ledger(rollup, entry);

  add_to_ledger(rollup, {.event = Event::keeping});
}

}  // namespace ballpark::postgres

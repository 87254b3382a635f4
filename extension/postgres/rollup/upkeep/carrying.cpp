#include "rollup/upkeep/carrying.hpp"

#include "rollup/catalog/verdict.hpp"
#include "rollup/groups/group_scan.hpp"
#include "rollup/groups/part_table.hpp"
#include "rollup/reading/read.hpp"
#include "sql/rollup/replacement.hpp"

namespace ballpark::postgres {
namespace {

// Expressions are compared by their text, as the two definitions may read different tables.
rollup::StoredColumns stored_columns_of(const Definition& definition) {
  const auto sql = new_array<std::string_view>(definition.key_count() + definition.partial_count());
  auto next = sql.begin();
  for (const GroupKey& key : definition.keys) *next++ = deparse(key.expression, definition.source);
  for (const PartialAggregate& partial : definition.partials)
    *next++ = deparse(partial.call, definition.source);
  const auto columns =
      new_array<rollup::StoredColumns::ViewColumn>(static_cast<int>(definition.columns.size()));
  std::ranges::transform(definition.columns, columns.begin(), [&](const ViewColumn& column) {
    const int index = column.index + (column.rule == nullptr ? 0 : definition.key_count());
    return rollup::StoredColumns::ViewColumn{.name = column.name, .place = static_cast<size_t>(index)};
  });
  return {.sql = sql, .key_count = definition.keys.size(), .view_columns = columns};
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

ColumnMatch match_columns(const Definition& from, const Definition& to) {
  const rollup::StoredColumns old = stored_columns_of(from);
  const rollup::StoredColumns next = stored_columns_of(to);
  const auto old_columns = new_array<int>(to.key_count() + to.partial_count());
  const char* const obstacle =
      text_from_core([&] { return rollup::match_stored_columns(old, next, old_columns); });
  return {.old_columns = old_columns, .obstacle = *obstacle == '\0' ? nullptr : obstacle};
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

  MemoryContext old_context = MemoryContextSwitchTo(memory_);
  if (rows_ == nullptr) rows_ = tuplestore_begin_heap(false, false, work_mem);
  MemoryContextSwitchTo(old_context);
  tuplestore_putvalues(rows_, to.columns(), carried.values, carried.nulls);
}

// Writers are locked out, and what they committed before that counts at any isolation level.
void CarriedGroups::take_from(const char* function, const Rollup& rollup, const Definition& successor) {
  CommandCounterIncrement();
  PushActiveSnapshot(GetLatestSnapshot());
  const Verdict verdict = judge_stored_groups(rollup, table_and_partitions(rollup.source, AccessShareLock));
  require_readable(rollup, verdict);
  const bool is_history = rollup.keeps_history() && !verdict.ledger.has(Event::building);
  has_ever_had_groups_ =
      verdict.ledger.has(Event::had_kept_groups) || verdict.ledger.has(Event::replaced_with_kept_groups);
  if (is_history || verdict.ledger.has(Event::has_kept_groups)) {
    detached_ = verdict.ledger.entries(Event::table_detached);
    const RowLayout from(read_definition(rollup));
    const RowLayout to(successor);
    const ColumnMatch match = match_columns(from.definition(), successor);
    scan_groups(rollup, from, {.needed = NeededPartials::all(from.definition())}, [&](Group& group) {
      if (!is_history && !group.is_kept()) return;
      if (match.obstacle != nullptr) refuse(function, rollup::refuse_to_lose_kept_groups, match.obstacle);
      add(from, finish_or_raise(rollup, from, group), to, match.old_columns);
    });
  }
  PopActiveSnapshot();
}

void CarriedGroups::give_to(const Rollup& rollup) {
  if (has_groups() || has_ever_had_groups_)
    add_to_ledger(rollup, {.event = Event::replaced_with_kept_groups});
  if (!has_groups()) return;
  const RowLayout layout(read_definition(rollup));
  GroupWriter writer(rollup, layout);
  for_each_stored_row(rows_, layout.columns(), [&](Row row) { writer.store(row); });
  writer.close();
  tuplestore_end(rows_);
  for (const LedgerEntry& entry : detached_) add_to_ledger(rollup, entry);

  add_to_ledger(rollup, {.event = Event::has_kept_groups});
}

}  // namespace ballpark::postgres

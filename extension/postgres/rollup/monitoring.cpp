// rollup_info and rollup_list.

#include "rollup/arguments.hpp"
#include "rollup/groups/group_scan.hpp"
#include "rollup/reading/read.hpp"
#include "rollup/server/identity.hpp"
#include "rollup/server/result_rows.hpp"
#include "rollup/trust/verdict.hpp"

// After the C++ headers.
#include "values/keys.hpp"

extern "C" {
#include <access/detoast.h>
#include <catalog/pg_authid_d.h>
}

namespace ballpark::postgres {
namespace {

int64 row_count_of(Oid table) {
  int64 count = 0;
  run_to_end(plan_of({.table = table, .columns = lappend(NIL, call_aggregate(F_COUNT_, NIL, nullptr))}),
             [&](TupleTableSlot* row) { count = DatumGetInt64(row->tts_values[0]); });
  return count;
}

int64 pending_work(const Rollup& rollup, const Verdict& verdict) {
  return row_count_of(rollup.find(parts::pending)) + row_count_of(rollup.find(parts::marks)) +
         std::ssize(verdict.emptied_tables);
}

int64 bytes_of_sketches(const Rollup& rollup, const RowLayout& layout, Part part) {
  const PartTable table(rollup, part, layout, AccessShareLock);
  List* sketches = NIL;
  for (int index = 0; index < layout.definition().partial_count(); ++index) {
    if (layout.definition().partial(index).merge != rollup::Merge::sketch_merge) continue;
    sketches = lappend(sketches, column_reference(layout.columns(), layout.partial_column(index) + 1));
  }
  int64 bytes = 0;
  run_to_end(plan_of({.table = table.id, .columns = sketches}), [&](TupleTableSlot* row) {
    for (int column = 0; column < row->tts_nvalid; ++column) {
      if (!row->tts_isnull[column])
        bytes += static_cast<int64>(toast_raw_datum_size(row->tts_values[column]) - VARHDRSZ);
    }
  });
  return bytes;
}

enum ListColumn {
  name_column,
  source_column,
  state_column,
  problem_column,
  groups_column,
  pending_column,
  bytes_column,
  refreshed_column
};
constexpr auto list_types =
    std::to_array<Oid>({TEXTOID, TEXTOID, TEXTOID, TEXTOID, INT8OID, INT8OID, INT8OID, TIMESTAMPTZOID});
// In the order of RollupState.
constexpr std::array state_names{"ready", "building", "stale"};

struct ListRow {
  std::array<Datum, list_types.size()> values{};
  std::array<bool, list_types.size()> nulls{};

  ListRow() { nulls.fill(true); }
  void set(ListColumn column, Datum value) {
    values[column] = value;
    nulls[column] = false;
  }
  void set_text(ListColumn column, const char* text) {
    if (text != nullptr) set(column, CStringGetTextDatum(text));
  }
};

// It locks none of the source's tables, so that a monitor does not queue behind a migration.
void describe_health(const Rollup& rollup, ListRow& row) {
  PushActiveSnapshot(GetLatestSnapshot());
  const Verdict verdict = judge(rollup, table_and_partitions(rollup.source, NoLock));
  row.set_text(state_column, state_names[static_cast<size_t>(verdict.state)]);
  row.set_text(problem_column, verdict.problem);
  row.set(groups_column, Int64GetDatum(row_count_of(rollup.find(parts::stored))));
  row.set(pending_column, Int64GetDatum(pending_work(rollup, verdict)));
  int64 bytes = 0;
  for (const Oid table : Each<Oid>(rollup.own_tables)) {
    bytes += DatumGetInt64(DirectFunctionCall1(pg_total_relation_size, ObjectIdGetDatum(table)));
  }
  row.set(bytes_column, Int64GetDatum(bytes));
  for (const LedgerEntry& entry : verdict.ledger.entries(Event::refreshed)) {
    row.set(refreshed_column, TimestampTzGetDatum(entry.stamp));
  }
  PopActiveSnapshot();
}

bool may_see(RollupName name, Oid about) {
  const Oid view = name.find(parts::view);
  return has_privs_of_role(GetUserId(), ROLE_PG_MONITOR) ||
         has_privs_of_role(GetUserId(), class_of(about).relowner) ||
         (OidIsValid(view) && pg_class_aclcheck(view, GetUserId(), ACL_SELECT) == ACLCHECK_OK);
}

// By their names, which finds what is left of a broken one too.
List* every_about() {
  List* found = NIL;
  for_each_catalog_row({.catalog = RelationRelationId}, [&](HeapTuple row, TupleDesc /*columns*/) {
    const auto& relation = fields_of<FormData_pg_class>(row);
    if (std::string_view(NameStr(relation.relname)).ends_with(parts::about))
      found = lappend_oid(found, relation.oid);
  });
  list_sort(found, list_oid_cmp);
  return found;
}

}  // namespace

BALLPARK_FUNCTION(ballpark_rollup_info) {
  const Rollup rollup = open_rollup(existing_rollup(fcinfo));
  const AclResult may_read = pg_class_aclcheck(rollup.view, GetUserId(), ACL_SELECT);
  if (may_read != ACLCHECK_OK) aclcheck_error(may_read, OBJECT_VIEW, rollup.name);
  rollup::Description description{.name = to_utf8(rollup.name),
                                  .source = to_utf8(get_rel_name(rollup.source)),
                                  .query = to_utf8(rollup.about.query),
                                  .keys = to_utf8(rollup.about.keys),
                                  .sketches = to_utf8(rollup.about.sketches),
                                  .keeps_history = rollup.keeps_history(),
                                  .groups = 0,
                                  .bytes = 0,
                                  .pending = 0};
  // As a volatile function does, it sees what its own statement has done so far.
  CommandCounterIncrement();
  PushActiveSnapshot(GetTransactionSnapshot());
  act_as(rollup.owner, [&] {
    const RowLayout layout(read_definition(rollup));
    read_groups(rollup, layout, NeededPartials::at_least(layout.definition(), nullptr), NIL,
                [&](Row /*group*/) { ++description.groups; });
    description.bytes =
        bytes_of_sketches(rollup, layout, parts::stored) + bytes_of_sketches(rollup, layout, parts::pending);
    description.pending = pending_work(rollup, judge(rollup, table_and_partitions(rollup.source, NoLock)));
  });
  PopActiveSnapshot();
  const NullableDatum json =
      guarded("rollup_info", [&](Host& host) { return to_datum(host, to_json(host, description)); });
  return return_result(fcinfo, ResultType::json, json);
}

BALLPARK_FUNCTION(ballpark_rollup_list) {
  ResultRows result(fcinfo, list_types);
  CommandCounterIncrement();
  for (const Oid about : Each<Oid>(every_about())) {
    // It may be dropped meanwhile.
    LockRelationOid(about, AccessShareLock);
    if (get_rel_name(about) == nullptr) continue;
    const RollupName name = rollup_name_of(about, parts::about);
    if (!may_see(name, about)) continue;
    Rollup rollup{};
    const char* const fault = try_open_rollup(name, rollup);
    ListRow row;
    row.set_text(name_column, name_for_caller(about, name.name));
    if (OidIsValid(rollup.source)) {
      row.set_text(source_column, name_for_caller(rollup.source));
    }
    if (fault == nullptr) {
      act_as(rollup.owner, [&] { describe_health(rollup, row); });
    } else {
      row.set_text(state_column, state_names[static_cast<size_t>(RollupState::stale)]);
      row.set_text(problem_column, psprintf("%s; rollup_drop removes what is left of it", fault));
    }
    result.add({row.values.data(), row.nulls.data()});
  }
  return 0;
}

}  // namespace ballpark::postgres

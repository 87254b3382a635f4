// rollup_info, rollup_list and rollup_check.

#include "rollup/api/arguments.hpp"
#include "rollup/api/defining.hpp"
#include "server/identity.hpp"
#include "server/select.hpp"

// After the C++ headers.
#include "values/keys.hpp"

namespace ballpark::postgres {
namespace {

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

void describe_health(const Health& health, ListRow& row) {
  row.set_text(state_column, state_names[static_cast<size_t>(health.state)]);
  row.set_text(problem_column, health.problem);
  row.set(groups_column, Int64GetDatum(health.groups));
  row.set(pending_column, Int64GetDatum(health.pending));
  row.set(bytes_column, Int64GetDatum(health.bytes));
  if (health.refreshed_at != 0) row.set(refreshed_column, TimestampTzGetDatum(health.refreshed_at));
}

// The RollupName of every `about`, found by its name, so that what is left of a broken roll-up is listed too.
List* names_of_every_about() {
  List* found = NIL;
  for_each_catalog_tuple({.catalog = RelationRelationId}, [&](HeapTuple tuple, TupleDesc /*tupdesc*/) {
    const auto& relation = form_of<FormData_pg_class>(tuple);
    if (std::string_view(NameStr(relation.relname)).ends_with(parts::about))
      found = lappend_oid(found, relation.oid);
  });
  list_sort(found, list_oid_cmp);
  List* names = NIL;
  for (const Oid about : Each<Oid>(found)) {
    // It may be dropped meanwhile.
    const char* const name = get_rel_name(about);
    const Oid schema = get_rel_namespace(about);
    if (name == nullptr || !OidIsValid(schema)) continue;
    names = lappend(names, new_object<RollupName>(
                               RollupName{schema, pnstrdup(name, strlen(name) - parts::about.size())}));
  }
  return names;
}

// The roll-up that the first argument names. It is not replaced or dropped until the transaction ends.
RollupName locked_rollup(FunctionCallInfo fcinfo) {
  const RollupName name = existing_rollup(fcinfo);
  if (!lock_current_about(name, lock_out_replacements))
    refuse(function_name(fcinfo), rollup::refuse_as_missing, "roll-up", name.name);
  return name;
}

}  // namespace

BALLPARK_FUNCTION(ballpark_rollup_info) {
  const Rollup rollup = open_rollup(locked_rollup(fcinfo));
  const AclResult may_read = pg_class_aclcheck(rollup.view, GetUserId(), ACL_SELECT);
  if (may_read != ACLCHECK_OK) aclcheck_error(may_read, OBJECT_VIEW, rollup.name);
  const Contents contents = methods_of(rollup).contents(rollup);
  const rollup::Description description{
      .name = to_utf8(rollup.name),
      .source = to_utf8(get_rel_name(rollup.source)),
      .query = to_utf8(rollup.about.query),
      .keys = to_utf8(rollup.about.keys),
      .sketches = to_utf8(rollup.about.sketches),
      .keeps_history = rollup.keeps_history(),
      .groups = contents.groups,
      .bytes = contents.bytes,
      .pending = contents.pending,
      .reads = rollup.has_ledger() ? std::optional(contents.reads) : std::nullopt};
  const NullableDatum json =
      guarded("rollup_info", [&](Host& host) { return to_datum(host, to_json(host, description)); });
  return return_result(fcinfo, ResultType::json, json);
}

BALLPARK_FUNCTION(ballpark_rollup_check) {
  const RollupName name = locked_rollup(fcinfo);
  require_owner(name.find(parts::about), name.name);
  const Rollup rollup = open_rollup(name);
  if (rollup.keeps_history()) refuse("rollup_check", rollup::refuse_to_check_history, rollup.name);
  PG_RETURN_INT64(methods_of(rollup).count_wrong_groups(rollup));
}

BALLPARK_FUNCTION(ballpark_rollup_list) {
  ResultRows result(fcinfo, list_types);
  CommandCounterIncrement();
  for (const RollupName* const listed : Each<RollupName*>(names_of_every_about())) {
    const RollupName name = *listed;
    if (!lock_current_about(name, lock_out_replacements) || !may_list(name)) continue;
    Rollup rollup{};
    const char* const fault = try_open_rollup(name, rollup);
    ListRow row;
    row.set_text(name_column, name_for_search_path(name.find(parts::about), name.name));
    if (OidIsValid(rollup.source)) {
      row.set_text(source_column, name_for_search_path(rollup.source));
    }
    if (fault == nullptr) {
      describe_health(methods_of(rollup).health(rollup), row);
    } else {
      row.set_text(state_column, state_names[static_cast<size_t>(RollupState::stale)]);
      row.set_text(problem_column, psprintf("%s; rollup_drop removes what is left of it", fault));
    }
    result.add({row.values.data(), row.nulls.data()});
  }
  return 0;
}

}  // namespace ballpark::postgres

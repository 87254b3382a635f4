// The functions that a roll-up's view calls. Anyone can call them, and they read with the owner's rights, so
// each first makes sure that the call is the view's, or is by someone who could read the parts anyway.

#include "rollup/catalog/verdict.hpp"
#include "rollup/groups/group_scan.hpp"
#include "rollup/groups/recount.hpp"
#include "rollup/reading/read.hpp"
#include "rollup/reading/request.hpp"
#include "rollup/reading/view.hpp"
#include "server/identity.hpp"
#include "server/result_rows.hpp"

namespace ballpark::postgres {
namespace {

[[noreturn]] void refuse_stranger(FunctionCallInfo fcinfo) {
  ereport(ERROR, (errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
                  errmsg("%s serves only the roll-up's view", get_func_name(fcinfo->flinfo->fn_oid))));
  pg_unreachable();
}

Rollup rollup_with_stored(FunctionCallInfo fcinfo, Oid stored) {
  const RollupName name = rollup_name_of(stored, parts::stored);
  if (name.find(parts::stored) != stored) refuse_stranger(fcinfo);
  return open_rollup(name);
}

std::span<Oid> column_types(const RowLayout& layout, int count) {
  const auto types = new_array<Oid>(count);
  for (int column = 0; column < count; ++column) {
    types[static_cast<size_t>(column)] = TupleDescAttr(layout.columns(), column)->atttypid;
  }
  return types;
}

// The view of layout 1 shows a pass that only it can read.
bool is_own_pass(const Rollup& rollup, Datum pass) {
  const Oid about = rollup.find(parts::about);
  const AttrNumber column = get_attnum(about, "pass");
  if (rollup.has_ledger() || get_atttype(about, column) != UUIDOID) return false;
  bool is_equal = false;
  run_to_end(
      plan_of({.table = about, .columns = lappend(NIL, column_reference(column, UUIDOID, -1, InvalidOid))}),
      [&](TupleTableSlot* row) {
        is_equal = !row->tts_isnull[0] && datumIsEqual(row->tts_values[0], pass, false, UUID_LEN);
      });
  return is_equal;
}

}  // namespace

BALLPARK_FUNCTION(ballpark_rollup_groups) {
  if (PG_NARGS() < first_parameter_argument) refuse_stranger(fcinfo);
  const Rollup rollup = rollup_with_stored(fcinfo, PG_GETARG_OID(stored_id_argument));
  act_as(rollup.owner, [&] {
    const RowLayout layout(read_definition(rollup));
    if (PG_GETARG_INT32(key_count_argument) != layout.definition().key_count()) refuse_stranger(fcinfo);
    // The last is the column of unknown partials, whose type the leaves have too.
    ResultRows result(fcinfo, column_types(layout, layout.leaves_column() + 1));

    List* const request = node_as<List>(stringToNode(TextDatumGetCString(PG_GETARG_DATUM(request_argument))));
    read_requested_groups(rollup, layout, request,
                          {fcinfo->args + first_parameter_argument, fcinfo->args + PG_NARGS()}, [&](Row row) {
                            row.values[layout.leaves_column()] = row.values[layout.unknown_column()];
                            row.nulls[layout.leaves_column()] = row.nulls[layout.unknown_column()];
                            result.add(row);
                          });
  });
  return 0;
}

// The view of layout 1 merges its own groups, and asks only for the marked ones.
BALLPARK_FUNCTION(ballpark_rollup_recount) {
  const Oid stored = get_typ_typrelid(get_fn_expr_argtype(fcinfo->flinfo, 0));
  if (!OidIsValid(stored) || PG_ARGISNULL(1)) refuse_stranger(fcinfo);
  const Rollup rollup = rollup_with_stored(fcinfo, stored);
  act_as(rollup.owner, [&] {
    if (!is_own_pass(rollup, PG_GETARG_DATUM(1))) refuse_stranger(fcinfo);
    const RowLayout layout(read_definition(rollup));
    ResultRows result(fcinfo, column_types(layout, layout.leaves_column()));
    const Verdict verdict = judge(rollup, table_and_partitions(rollup.source, AccessShareLock));
    Recount recount(layout, NeededPartials::all(layout.definition()), verdict.leaves, NIL,
                    Recount::Wanted::listed_groups);
    scan_groups(
        rollup, layout,
        {.needed = NeededPartials::at_least(layout.definition(), nullptr), .wants_only_queued_groups = true},
        [&](Group& group) {
          if (group.is_marked()) recount.list(group);
        });
    recount.run([&](Group& group) { result.add(finish_or_raise(rollup, layout, group)); });
  });
  return 0;
}

}  // namespace ballpark::postgres

// The roll-ups of release 1.1: the move to the current layout, and the function that their views call until
// then.

#include "rollup/api/defining.hpp"
#include "rollup/groups/group_scan.hpp"
#include "rollup/groups/recount.hpp"
#include "rollup/reading/read.hpp"
#include "rollup/reading/request.hpp"
#include "server/identity.hpp"
#include "server/select.hpp"

namespace ballpark::postgres {
namespace {

// Anyone can call the function, so the view proves itself with a secret from `about`, which only it can read.
bool is_secret_of_view(const Rollup& rollup, Datum pass) {
  const Oid about = rollup.find(parts::about);
  const AttrNumber attnum = get_attnum(about, "pass");
  if (rollup.has_ledger() || get_atttype(about, attnum) != UUIDOID) return false;
  bool is_equal = false;
  run_to_end(plan_of({.table = about, .columns = lappend(NIL, make_var(attnum, UUIDOID, -1, InvalidOid))}),
             [&](TupleTableSlot* slot) {
               is_equal = !slot->tts_isnull[0] && datumIsEqual(slot->tts_values[0], pass, false, UUID_LEN);
             });
  return is_equal;
}

}  // namespace

bool try_upgrade_layout(const char* function, Rollup& rollup) {
  if (rollup.layout == current_layout || !OidIsValid(find_groups_function()) ||
      !has_schema_priv(rollup.schema, ACL_CREATE)) {
    return false;
  }
  replace_rollup(
      {.function = function, .name = rollup, .select = nullptr, .about = rollup.about, .waits = true},
      rollup);
  rollup = open_rollup(rollup);
  return true;
}

void require_current_layout(const Rollup& rollup) {
  if (!rollup.has_ledger())
    aclcheck_error(ACLCHECK_NO_PRIV, OBJECT_SCHEMA, get_namespace_name(rollup.schema));
}

// The view of layout 1 merges its own groups, and asks only for the marked ones.
BALLPARK_FUNCTION(ballpark_rollup_recount) {
  const Oid stored = get_typ_typrelid(get_fn_expr_argtype(fcinfo->flinfo, 0));
  if (!OidIsValid(stored) || PG_ARGISNULL(1)) refuse_as_not_from_view(fcinfo);
  const Rollup rollup = rollup_with_stored(fcinfo, stored);
  run_as(rollup.owner, [&] {
    if (!is_secret_of_view(rollup, PG_GETARG_DATUM(1))) refuse_as_not_from_view(fcinfo);
    const RowLayout layout(read_definition(rollup));
    ResultRows result(fcinfo, layout.types(layout.leaves_column()));
    const Verdict verdict = judge_stored_groups(rollup, table_and_partitions(rollup.source, AccessShareLock));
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

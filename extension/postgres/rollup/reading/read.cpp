#include "rollup/reading/read.hpp"

#include "rollup/groups/group_scan.hpp"
#include "rollup/groups/recount.hpp"
#include "rollup/reading/key_filter.hpp"
#include "rollup/wakeup/wakeup.hpp"

namespace ballpark::postgres {
namespace {

Row row_of_no_rows(const RowLayout& layout) {
  const Row row = layout.new_row();
  for (int index = 0; index < layout.definition().partial_count(); ++index) {
    const Oid aggregate = node_as<Aggref>(layout.definition().partial(index).call)->aggfnoid;
    row.nulls[layout.partial_column(index)] = aggregate != F_COUNT_ && aggregate != F_COUNT_ANY;
    row.values[layout.partial_column(index)] = Int64GetDatum(0);
  }
  return row;
}

}  // namespace

Row finish_or_raise(const Rollup& rollup, const RowLayout& layout, Group& group) {
  const Row row = group.finish();
  if (const char* const failure = group.failure()) {
    ereport(ERROR,
            (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
             errmsg("the group %s of %s cannot be read: %s", layout.describe_keys(row), rollup.name, failure),
             errhint("Delete the rows that do not fit. If the group is kept, call rollup_forget too.")));
  }
  return row;
}

bool visit_groups(const Rollup& rollup, const RowLayout& layout, const Verdict& verdict,
                  NeededPartials needed, List* key_filter, List* late_filter, Callback<void(Group&)> take,
                  const GroupTest* is_wanted) {
  const bool counts_source = verdict.must_count_source;
  List* const early_filter = list_difference_ptr(key_filter, late_filter);
  KeyTest late_test(late_filter, layout.columns());
  Recount recount(layout, needed, verdict.leaves, key_filter,
                  counts_source ? Recount::Wanted::all_but_listed_groups : Recount::Wanted::listed_groups);
  const auto wants = [&](const Group& group) { return is_wanted == nullptr || (*is_wanted)(group); };
  bool has_recounted = false;
  int64 rows_not_listed = 0;
  scan_groups(rollup, layout, {.needed = needed, .key_filter = early_filter}, [&](Group& group) {
    if (!wants(group)) return;
    if (counts_source) {
      if (!group.is_kept()) return;
      recount.list(group);
    } else if (group.needs_recount(verdict.emptied_tables)) {
      has_recounted = true;
      return recount.list(group);
    }
    const int64 row_count = group.row_count();
    if (row_count <= 0 || !late_test.passes(group.keys())) return;
    rows_not_listed += row_count;
    take(group);
  });
  late_test.close();
  recount.expect_other_rows(rows_not_listed);
  recount.run([&](Group& group) {
    if (!counts_source || wants(group)) take(group);
  });
  return has_recounted;
}

void read_groups(const Rollup& rollup, const RowLayout& layout, const Verdict& verdict, NeededPartials needed,
                 List* key_filter, Callback<void(Row)> take, const GroupTest* is_wanted) {
  bool has_row = false;
  bool has_recounted = false;
  const auto read = [&](List* late_filter, RowCallback taker) {
    has_row = false;
    const auto finish = [&](Group& group) {
      has_row = true;
      taker(finish_or_raise(rollup, layout, group));
    };
    has_recounted = visit_groups(rollup, layout, verdict, needed, key_filter, late_filter, finish, is_wanted);
  };
  // The three tables also have the keys of groups whose rows have all gone, and a qual must not raise an
  // error for those. Filtering those tables is much faster and such errors are rare, so that is tried first,
  // in a subtransaction.
  List* const risky_filter = quals_that_may_raise(key_filter);
  if (risky_filter == NIL || IsInParallelMode() ||
      !try_counting(
          layout, [&](RowCallback taker) { read(NIL, taker); }, take)) {
    read(risky_filter, take);
  }
  if (!has_row && layout.definition().has_row_when_empty) take(row_of_no_rows(layout));
  // After a restart or a restore, there may be no writer to wake the worker.
  const bool has_emptied_tables = !verdict.emptied_tables.empty() && !verdict.is_of_some_tables;
  if (has_recounted ||
      (verdict.has_triggers && (verdict.state != RollupState::ready || has_emptied_tables))) {
    wake_worker_at_commit();
  }
}

}  // namespace ballpark::postgres

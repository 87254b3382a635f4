// The upkeep of a history. All its groups are kept, so it never counts its source again. If it may have
// missed an insert, it has the status `missed` until rollup_rebuild accepts it as it is.

#include "rollup/schema/group_sql.hpp"
#include "rollup/schema/state.hpp"
#include "rollup/upkeep/upkeep.hpp"

namespace ballpark::sqlite {
namespace {

void refresh_history(sqlite3* db, Transaction& transaction, const Rollup& rollup) {
  const StateRow state = read_state(db, rollup.about);
  update_views(db, transaction, rollup);
  const std::string_view old_status = state.status.empty() ? status::ready : state.status;
  if (!problem_with_schema(db, rollup, state) && old_status != status::restored) {
    store_changes(db, rollup);
    return write_state(db, rollup.about, old_status);
  }
  // A table that is still empty has no row that was missed.
  const bool has_missed_nothing =
      old_status == status::ready && !has_rows(db, "SELECT 1 FROM " + source_rows(rollup));
  recreate_schema_objects(db, transaction, rollup);
  write_state(db, rollup.about, has_missed_nothing ? status::ready : status::missed);
}

void rebuild_history(sqlite3* db, Transaction& transaction, const Rollup& rollup) {
  discard_rows_without_keys(db, rollup);
  recreate_schema_objects(db, transaction, rollup);
  write_state(db, rollup.about, status::ready);
}

void replace_history(sqlite3* db, Transaction& transaction, const Rollup& old, const Rollup& next,
                     bool /*wait*/) {
  const bool was_stale = health_of(db, old).verdict == Health::Verdict::stale;
  replace_definition(db, transaction, old, next);
  write_state(db, next.about, was_stale ? status::missed : status::ready);
}

int64_t forget_history_groups(sqlite3* db, const Rollup& rollup, std::string_view condition) {
  // A group that is only in the queue is kept too. It gets an empty stored row, which merges as nothing.
  run(db, rollup_sql(rollup, R"({insert_into_stored} SELECT 1, NULL, {key_aliases}, {no_partials}
                                FROM {changed_groups} WHERE {kept} IS NULL)",
                     {{"kept", kept_of_changed_group}}));
  return forget_groups(db, rollup, condition);
}

}  // namespace

const UpkeepMethods history_upkeep{.refresh = refresh_history,
                                   .rebuild = rebuild_history,
                                   .replace = replace_history,
                                   .forget = forget_history_groups};

}  // namespace ballpark::sqlite

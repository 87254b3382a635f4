#include <algorithm>

#include "rollup/schema/group_sql.hpp"
#include "rollup/schema/objects.hpp"
#include "rollup/schema/state.hpp"
#include "rollup/upkeep/upkeep.hpp"

namespace ballpark::sqlite {
namespace {

bool was_renamed(const Rollup& rollup) {
  return rollup.source && rollup.source->names != rollup.about.last_names;
}

// Restoring a dump into a database that already has the roll-up leaves each group there twice.
void remove_repeated_groups(sqlite3* db, const Rollup& rollup) {
  run(db, rollup_sql(rollup, R"(DELETE FROM {stored} WHERE {stored_rowid} NOT IN (
      SELECT max({stored_rowid}) FROM {stored} WHERE ballpark_kept GROUP BY {key_columns}))"));
}

void rebuild_rollup(sqlite3* db, Transaction& transaction, const Rollup& rollup) {
  discard_rows_without_keys(db, rollup);
  count_source(db, recreate_schema_objects(db, transaction, rollup));
  write_state(db, rollup.about, status::ready);
}

void refresh_rollup(sqlite3* db, Transaction& transaction, const Rollup& rollup) {
  const StateRow state = read_state(db, rollup.about);
  update_views(db, transaction, rollup);
  if (state.status != status::ready || problem_with_schema(db, rollup, state) ||
      !can_evaluate_queued_keys(db, rollup)) {
    return rebuild_rollup(db, transaction, rollup);
  }
  store_changes(db, rollup);
  write_state(db, rollup.about, status::ready);
}

void replace_rollup(sqlite3* db, Transaction& transaction, const Rollup& old, const Rollup& next, bool wait) {
  read_state(db, old.about);  // fails if that table was dropped
  replace_definition(db, transaction, old, next);
  if (wait) count_source(db, next);
  write_state(db, next.about, wait ? status::ready : status::building);
}

constexpr UpkeepMethods ordinary_upkeep{
    .refresh = refresh_rollup, .rebuild = rebuild_rollup, .replace = replace_rollup, .forget = forget_groups};

}  // namespace

const UpkeepMethods& upkeep_of(const About& about) {
  return about.keeps_history ? history_upkeep : ordinary_upkeep;
}

bool needs_refresh(sqlite3* db, const Rollup& rollup) {
  const StateRow state = read_state(db, rollup.about);
  return (state.status != status::ready && state.status != status::missed) || was_renamed(rollup) ||
         has_rows(db, "SELECT 1 FROM " + rollup.about.part(parts::pending)) ||
         problem_with_schema(db, rollup, state);
}

void update_views(sqlite3* db, Transaction& transaction, const Rollup& rollup) {
  if (was_renamed(rollup) && !problem_with_source(rollup)) {
    About renamed = rollup.about;
    renamed.last_names = rollup.source->names;
    write_about(db, renamed);
  }
  if (has_view_of_1_2(db, rollup.about)) {
    create_removals_index(db, transaction, rollup.about);
    write_view(db, rollup);
  }
}

Rollup recreate_schema_objects(sqlite3* db, Transaction& transaction, const Rollup& rollup) {
  create_removals_index(db, transaction, rollup.about);
  Rollup current = with_current_types(db, rollup);
  if (read_state(db, rollup.about).status == status::restored) remove_repeated_groups(db, rollup);
  if (std::ranges::equal(current.definition.columns, rollup.definition.columns, {}, &Column::type,
                         &Column::type)) {
    store_changes_of_kept_groups(db, rollup);
    write_views_and_triggers(db, current);
  } else {
    copy_kept_groups(db, transaction, rollup, current);
  }
  return current;
}

}  // namespace ballpark::sqlite

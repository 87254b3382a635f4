#include <algorithm>

#include "rollup/schema/group_sql.hpp"
#include "rollup/schema/state.hpp"
#include "rollup/schema/storage.hpp"
#include "rollup/schema/view.hpp"
#include "rollup/upkeep/upkeep.hpp"

namespace ballpark::sqlite {
namespace {

using namespace rollup;

bool was_renamed(const Rollup& rollup) {
  return rollup.source && rollup.source->names != rollup.about.last_names;
}

// A restore into a database that has the roll-up leaves its groups there twice.
void remove_repeated_groups(sqlite3* db, const Rollup& rollup) {
  run(db,
      rollup_sql(
          rollup,
          "DELETE FROM {stored} WHERE {stored_rowid} NOT IN (SELECT max({stored_rowid}) FROM {stored} WHERE "
          "ballpark_kept GROUP BY {key_columns})"));
}

// Writes the schema anew for the source as it is now, and counts all that is not kept.
void follow_source_again(sqlite3* db, Transaction& transaction, const Rollup& rollup,
                         std::string_view new_status) {
  index_removals(db, transaction, rollup.about);
  const bool has_outlived_source = rollup.about.keeps_history && !rollup.source;
  const Rollup current = has_outlived_source ? rollup : with_current_types(db, rollup);
  if (read_state(db, rollup.about).status == status::restored) remove_repeated_groups(db, rollup);
  if (std::ranges::equal(current.definition.columns, rollup.definition.columns, {}, &Column::type,
                         &Column::type)) {
    store_changes_of_kept_groups(db, rollup);
    write_schema(db, current);
  } else {
    carry_kept_groups_over(db, transaction, rollup, current);
  }
  if (!rollup.about.keeps_history) count_source(db, current);
  write_state(db, rollup.about, new_status);
}

void refresh_history(sqlite3* db, Transaction& transaction, const Rollup& rollup, const StateRow& state) {
  const std::string_view old_status = state.status.empty() ? status::ready : state.status;
  if (!problem_with_schema(db, rollup, state) && old_status != status::restored) {
    store_changes(db, rollup);
    return write_state(db, rollup.about, old_status);
  }
  // A table that is still empty has no row that was missed.
  const bool has_missed_nothing =
      old_status == status::ready && !has_rows(db, "SELECT 1 FROM " + source_rows(rollup));
  follow_source_again(db, transaction, rollup, has_missed_nothing ? status::ready : status::missed);
}

}  // namespace

bool needs_refresh(sqlite3* db, const Rollup& rollup) {
  const StateRow state = read_state(db, rollup.about);
  return (state.status != status::ready && state.status != status::missed) || was_renamed(rollup) ||
         has_rows(db, "SELECT 1 FROM " + rollup.about.part(parts::pending)) ||
         problem_with_schema(db, rollup, state);
}

void refresh_rollup(sqlite3* db, Transaction& transaction, const Rollup& rollup) {
  const StateRow state = read_state(db, rollup.about);
  if (was_renamed(rollup) && !problem_with_source(rollup)) {
    About renamed = rollup.about;
    renamed.last_names = rollup.source->names;
    write_about(db, renamed);
  }
  if (has_view_of_1_2(db, rollup.about)) {
    index_removals(db, transaction, rollup.about);
    write_view(db, rollup);
  }
  if (rollup.about.keeps_history) return refresh_history(db, transaction, rollup, state);
  if (state.status != status::ready || problem_with_schema(db, rollup, state) ||
      !has_keys_for_queue(db, rollup)) {
    return rebuild_rollup(db, transaction, rollup);
  }
  store_changes(db, rollup);
  write_state(db, rollup.about, status::ready);
}

void rebuild_rollup(sqlite3* db, Transaction& transaction, const Rollup& rollup) {
  if (!has_keys_for_queue(db, rollup)) discard_rows_without_keys(db, rollup);
  follow_source_again(db, transaction, rollup, status::ready);
}

}  // namespace ballpark::sqlite

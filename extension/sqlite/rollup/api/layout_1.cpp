#include "rollup/api/layout_1.hpp"

#include "rollup/schema/group_sql.hpp"
#include "rollup/schema/state.hpp"
#include "rollup/schema/storage.hpp"

namespace ballpark::sqlite {

using namespace rollup;

bool has_insert_trigger(sqlite3* db, const About& about) {
  return has_rows(db, fill("SELECT 1 FROM {catalog} WHERE type = 'trigger' AND name = {name}",
                           {{"catalog", catalog_of(about.schema)},
                            {"name", quoted_text(about.unquoted_part(parts::on_insert))}}));
}

// Only a history's groups are carried over. Any other may have been stale unnoticed, and is left to be built.
bool try_upgrade(sqlite3* db, Transaction& transaction, const About& about) {
  const Rollup old = open_rollup(db, about);
  const Rollup next = about.keeps_history && !old.source ? old : with_current_types(db, old);
  const bool may_have_missed =
      old.source && !has_insert_trigger(db, about) && has_rows(db, "SELECT 1 FROM " + source_rows(old));
  try {
    transaction.drop_table(about.part(parts::marks));
  } catch (const SqlFailure& failure) {
    if (failure.code != SQLITE_LOCKED) throw;
    return false;
  }
  if (!about.keeps_history) {
    replace_parts(db, transaction, next, "");
    write_state(db, about, status::building);
    return true;
  }
  const auto after_comma = [](const Column& column) { return ", " + quoted_name(column.name); };
  replace_parts(db, transaction, next, "SELECT 1, NULL, * FROM " + about.part(parts::stored),
                rollup_sql(next, "SELECT {inserted}{columns} FROM {queue}",
                           {{"inserted", std::to_string(change::inserted)},
                            {"columns", join(next.definition.columns, after_comma, "")}}));
  write_state(db, about, may_have_missed ? status::missed : status::ready);
  return true;
}

bool needs_refresh_in_old_layout(sqlite3* db, const About& about) {
  return has_rows(db, "SELECT 1 FROM " + about.part(parts::pending)) ||
         has_rows(db, "SELECT 1 FROM " + about.part(parts::marks)) ||
         (!about.keeps_history && !has_insert_trigger(db, about));
}

// The new rows go in first, as they are made from the old ones.
void refresh_in_old_layout(sqlite3* db, const About& about) {
  const std::string stored = about.part(parts::stored);
  const std::string last_old_row = run(db, "SELECT coalesce(max(_rowid_), 0) FROM " + stored)[0][0];
  run(db, fill("INSERT INTO {stored} SELECT {hidden_key}* FROM {view}",
               {{"stored", stored},
                {"hidden_key", tokens_of(about.text.keys).empty() ? "0, " : ""},
                {"view", about.part(parts::view)}}));
  run(db, fill("DELETE FROM {stored} WHERE _rowid_ <= {last}", {{"stored", stored}, {"last", last_old_row}}));
  for (const Part part : {parts::pending, parts::marks}) run(db, "DELETE FROM " + about.part(part));
}

}  // namespace ballpark::sqlite

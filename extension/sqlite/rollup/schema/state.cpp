#include "rollup/schema/state.hpp"

#include "sql/rollup/refusals.hpp"

namespace ballpark::sqlite {

using namespace rollup;

void create_state_table(sqlite3* db, const About& about) {
  run(db,
      fill("CREATE TABLE {state}(token TEXT, status TEXT, refreshed_at TEXT, writers_give_rowids INTEGER)",
           {{"state", about.part(parts::state)}}));
}

std::optional<StateRow> read_state_if_any(sqlite3* db, const About& about) {
  const auto entry = find_entry(db, about.schema, about.unquoted_part(parts::state));
  if (!entry || entry->type != "table") return {};
  const Row row =
      run(db, "SELECT max(token), max(status), max(refreshed_at), max(writers_give_rowids) FROM " +
                  about.part(parts::state))[0];
  return StateRow{
      .token = row[0], .status = row[1], .refreshed_at = row[2], .writers_give_rowids = row[3] == "1"};
}

StateRow read_state(sqlite3* db, const About& about) {
  const auto state = read_state_if_any(db, about);
  if (!state) refuse_as_missing("table", about.unquoted_part(parts::state));
  return *state;
}

void write_state(sqlite3* db, const About& about, std::string_view new_status) {
  const std::string state = about.part(parts::state);
  if (select_integer(db, "SELECT count(*) FROM " + state) != 1) {
    const bool writers_give_rowids = read_state(db, about).writers_give_rowids;
    run(db, "DELETE FROM " + state);
    run(db, fill("INSERT INTO {state}(writers_give_rowids) VALUES (?)", {{"state", state}}),
        {writers_give_rowids ? "1" : "0"});
  }
  run(db,
      fill("UPDATE {state} SET status = ?1, refreshed_at = CASE WHEN ?1 <> ?2 THEN datetime('now') END",
           {{"state", state}}),
      {new_status, status::building});
  change_token(db, about);
}

void change_token(sqlite3* db, const About& about) {
  run(db, fill("UPDATE {state} SET token = hex(randomblob(8))", {{"state", about.part(parts::state)}}));
}

}  // namespace ballpark::sqlite

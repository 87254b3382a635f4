#include "rollup/schema/state.hpp"

#include "rollup/schema/objects.hpp"
#include "sql/rollup/refusals.hpp"

namespace ballpark::sqlite {
namespace {

std::string stale_problem(const About& about, std::string_view cause) {
  return fill(about.kind().stale_message, {{"cause", cause},
                                           {"rebuild", about.suggested_call("rollup_rebuild")},
                                           {"refresh", about.suggested_call("rollup_refresh")}});
}

}  // namespace

std::optional<StateRow> read_state_if_any(sqlite3* db, const About& about) {
  const auto entry = find_table_or_view(db, about.schema, about.unquoted_part(parts::state));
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
    run(db, "INSERT INTO " + state + "(writers_give_rowids) VALUES (?)", {writers_give_rowids ? "1" : "0"});
  }
  run(db, "UPDATE " + state + " SET status = ?1, refreshed_at = CASE WHEN ?1 <> ?2 THEN datetime('now') END",
      {new_status, status::building});
  change_token(db, about);
}

void change_token(sqlite3* db, const About& about) {
  run(db, fill("UPDATE {state} SET token = hex(randomblob(8))", {{"state", about.part(parts::state)}}));
}

std::optional<std::string> problem_with_schema(sqlite3* db, const Rollup& rollup, const StateRow& state) {
  if (rollup.has_outlived_source()) return {};
  if (auto problem = problem_with_source(rollup)) return problem;
  const auto cause = problem_with_triggers(db, rollup, state.writers_give_rowids);
  if (!cause) return {};
  return stale_problem(rollup.about, *cause);
}

Health health_of(const About& about, const StateRow& state,
                 const std::optional<std::string>& schema_problem) {
  if (schema_problem) return {.verdict = Health::Verdict::stale, .problem = *schema_problem};
  // A copy made with .schema has no status. A history in it has nothing to build, as all its rows are queued.
  const bool is_copy = state.status.empty();
  if (state.status == status::ready || (is_copy && !about.kind().can_count_source))
    return {.verdict = Health::Verdict::ready};
  if (state.status == status::building || is_copy) return {.verdict = Health::Verdict::building};
  return {.verdict = Health::Verdict::stale,
          .problem =
              stale_problem(about, state.status == status::missed
                                       ? "rows may have been inserted while it was not following its source"
                                       : "rows were restored into its own tables")};
}

Health health_of(sqlite3* db, const Rollup& rollup) {
  const StateRow state = read_state(db, rollup.about);
  return health_of(rollup.about, state, problem_with_schema(db, rollup, state));
}

}  // namespace ballpark::sqlite

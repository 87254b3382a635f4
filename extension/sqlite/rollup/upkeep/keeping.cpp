#include "rollup/schema/group_sql.hpp"
#include "rollup/schema/state.hpp"
#include "rollup/upkeep/upkeep.hpp"
#include "sql/rollup/refusals.hpp"

namespace ballpark::sqlite {
namespace {

// A temporary value of ballpark_kept, so that a condition that reads the clock is evaluated only once.
constexpr std::string_view being_forgotten = "2";

// Sets ballpark_kept of the stored groups that pass both conditions, and returns their number.
int64_t set_kept(sqlite3* db, const Rollup& rollup, std::string_view value, std::string_view among,
                 std::string_view condition) {
  const std::vector<Token> tokens = tokens_of(condition);
  int depth = 0;
  for (const Token& token : tokens) {
    depth += depth_change(token);
    if (depth < 0 || is_one_of(token, {";", "select"}) || (depth == 0 && token.is(",")))
      refuse_as_no_condition();
  }
  if (tokens.empty() || depth != 0) refuse_as_no_condition();
  const std::string matching =
      rollup_sql(rollup, R"(
      SELECT ballpark_rowid
      FROM (SELECT {stored_rowid} AS ballpark_rowid, {key_columns} FROM {stored} WHERE {among}) AS {name}
      WHERE ({given}))",
                 {{"among", among}, {"name", quoted_name(rollup.about.name)}, {"given", text_of(tokens)}});
  if (const auto error = prepare_error(db, matching)) {
    fail(Fault::bad_parameter,
         "the condition must be one expression over the roll-up's key columns: ", *error);
  }
  run(db,
      rollup_sql(rollup, "UPDATE {stored} SET ballpark_kept = {value} WHERE {stored_rowid} IN ({matching})",
                 {{"value", value}, {"matching", matching}}));
  return sqlite3_changes(db);
}

}  // namespace

int64_t keep_groups(sqlite3* db, const Rollup& rollup, std::string_view condition) {
  return set_kept(db, rollup, "1", "1", condition);
}

// It merges nothing, and so also repairs a group with a queued row that a sketch refuses.
int64_t forget_groups(sqlite3* db, const Rollup& rollup, std::string_view condition) {
  const Definition& definition = rollup.definition;
  const auto sql = [&](std::string_view pattern, std::string_view counted = {}) {
    return rollup_sql(rollup, pattern,
                      {{"stored_keys", each_key(definition, "{column} AS {alias}")},

                       {"is_same", is_stored_group_of(definition, "ballpark_counted")},

                       {"kept", kept_of_changed_group},
                       {"forgotten", being_forgotten},
                       {"counted", counted}});
  };
  const int64_t count = set_kept(db, rollup, being_forgotten, "ballpark_kept", condition);
  if (count == 0) return 0;

  run(db, sql(R"(DELETE FROM {queue} WHERE {queue_rowid} IN (
      SELECT ballpark_row.value FROM {changed_groups} CROSS JOIN temp.json_each(ballpark_queued) AS ballpark_row
      WHERE {kept} = {forgotten}))"));
  if (!rollup.has_outlived_source()) {
    const std::string forgotten =
        sql("(SELECT {stored_keys} FROM {stored} WHERE ballpark_kept = {forgotten})");
    run(db,
        sql(R"({insert_into_stored} SELECT {kept_if_new}, NULL, * FROM ({counted}) AS ballpark_counted WHERE EXISTS (
                     SELECT 1 FROM {stored} AS ballpark_stored WHERE {is_same} AND ballpark_kept = {forgotten}))",
            count_groups(definition, source_rows(rollup), may_be_among(definition, forgotten))));
  }
  run(db, sql("DELETE FROM {stored} WHERE ballpark_kept = {forgotten}"));
  change_token(db, rollup.about);
  return count;
}

}  // namespace ballpark::sqlite

// The view that users read. It lists the groups in plain SQL, so that a reader's filter reaches the index of
// the stored groups and the queue. For all that needs the source it calls the extension.
//
// SQLite refuses every ALTER TABLE ... RENAME while one view reads another that calls an unknown function. So
// that a migration needs no extension even when users have views on a roll-up, its view calls only built-in
// names. json_object() takes any number of arguments, and an odd number is always an error; the extension
// defines it for seven, of which the first says what to do. No call that worked before changes its meaning.

#include <algorithm>

#include "rollup/schema/group_sql.hpp"
#include "rollup/schema/objects.hpp"

namespace ballpark::sqlite {
namespace {

// SQLite pushes a reader's WHERE down into each arm of the UNION ALL below. It must not be evaluated on a
// group with no rows left, and SQLite promises no order among terms, so each arm leaves those out by the
// order of its joins instead. The arms carry no partial aggregates, as SQLite reads every column of a UNION.

// Returns no row. It tells the extension how many sampled keys pass the WHERE: see read/read_plan.hpp.
constexpr std::string_view filter_sample_arm = R"(
SELECT {sampled_keys}, NULL AS ballpark_stored_rowid, NULL AS ballpark_lacks, NULL AS ballpark_queued,
  NULL AS ballpark_least_change, ballpark_none.key AS ballpark_counted, ballpark_handle
FROM ballpark_named CROSS JOIN json_each({sample}) AS ballpark_group
  CROSS JOIN json_each({filter_passed}) AS ballpark_none)";

// The stored groups, if the queue has no removals.
constexpr std::string_view all_stored_groups = R"(
SELECT {stored_columns} FROM ballpark_read CROSS JOIN {stored} AS ballpark_stored WHERE ballpark_all_are_live)";

// Otherwise `stored` is joined to itself. SQLite applies a comparison of a key to ballpark_found too, and so
// uses the index. It evaluates the other terms on ballpark_stored, which has no row for an emptied group.
constexpr std::string_view live_stored_groups = R"(
SELECT {stored_columns}
FROM ballpark_read CROSS JOIN {stored} AS ballpark_found CROSS JOIN {stored} AS ballpark_stored NOT INDEXED
WHERE NOT ballpark_all_are_live AND {has_found_keys} AND ballpark_stored.{stored_rowid} BETWEEN CASE
  WHEN ballpark_found.ballpark_kept THEN ballpark_found.{stored_rowid}
  WHEN ballpark_uses_stored AND NOT {is_gone} THEN ballpark_found.{stored_rowid} END AND ballpark_found.{stored_rowid})";

// The groups that are only in the queue. They are the outer loop, so that SQLite makes no automatic index on
// them: up to 3.41 one would lose keys that are equal only under RTRIM. Before 3.41 a view cannot call
// json_group_array() unless the schema is trusted. The stored group is looked up by copies of the keys, as a
// reader's `key IN (SELECT ...)` may convert the key itself in place, from '01' to 1.
constexpr std::string_view new_groups = R"(
SELECT {key_aliases}, NULL, NULL, ballpark_queued, ballpark_least_change, NULL, ballpark_handle FROM (
  SELECT {aliased_keys}, {key_copies},
    '[' || group_concat(ballpark_queue.{queue_rowid}) || ']' AS ballpark_queued,
    min({change}) AS ballpark_least_change
  FROM (SELECT CAST(key AS INTEGER) AS ballpark_before, value AS ballpark_last
        FROM ballpark_named CROSS JOIN json_each({live_ranges}) LIMIT -1)
    CROSS JOIN {queue} AS ballpark_queue NOT INDEXED
  WHERE ballpark_queue.{queue_rowid} > ballpark_before AND ballpark_queue.{queue_rowid} <= ballpark_last
    AND ({condition})
  GROUP BY {key_numbers}) AS ballpark_changed CROSS JOIN ballpark_named
WHERE NOT EXISTS (SELECT 1 FROM {stored} AS ballpark_stored WHERE {is_same}))";

constexpr std::string_view groups_of_source = R"(
SELECT {counted_keys}, NULL, NULL, NULL, NULL, ballpark_group.key, ballpark_handle
FROM ballpark_named CROSS JOIN json_each({count_source}) AS ballpark_group)";

// LIMIT keeps SQLite from flattening these subqueries, and so from evaluating them again for each row.
constexpr std::string_view view_ctes = R"(WITH ballpark_named AS (
  SELECT printf('%s %d %s', (SELECT max(token) FROM {state}), (SELECT max({queue_rowid}) FROM {queue}), {name}) AS ballpark_handle
  WHERE '' = '' COLLATE {extension} LIMIT 1),
ballpark_read AS (
  SELECT ballpark_handle, {uses_stored} AS ballpark_uses_stored,
    {all_are_live} AS ballpark_all_are_live,
    EXISTS (SELECT 1 FROM {queue}) AS ballpark_has_queue FROM ballpark_named LIMIT 1)
)";

// `operation` is one of those in read/view_function.cpp, or a scalar function that answers from a sketch.
std::string call_from_view(std::string_view operation, std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), quoted_text(operation));
  arguments.resize(arguments_of_json_object, "NULL");
  return fill("json_object({arguments})", {{"arguments", join(arguments, std::identity())}});
}

// A subquery has the affinity of its last arm, and converts nothing, where CAST would.
std::string key_from(std::string_view operation, const Rollup& rollup, size_t key) {
  return fill(
      R"((SELECT {value}
  UNION ALL SELECT {column} FROM {stored} WHERE 0) COLLATE {collation} AS {alias})",
      {{"value", call_from_view(operation, {"ballpark_handle", "ballpark_group.key", std::to_string(key)})},
       {"alias", for_key(rollup.definition, key, "{alias}")},
       {"column", for_key(rollup.definition, key, "{column}")},
       {"stored", rollup.about.unqualified_part(parts::stored)},
       {"collation", for_key(rollup.definition, key, "{collation}")}});
}

std::string partial_in_view(const Rollup& rollup, size_t partial) {
  const std::string position = std::to_string(rollup.definition.keys.size() + partial);
  return rollup_sql(
      rollup,
      R"(CASE
  WHEN ballpark_least_change THEN {merged}
  WHEN ballpark_counted IS NOT NULL THEN {counted}
  ELSE (SELECT {column} FROM {stored} WHERE {stored_rowid} = ballpark_stored_rowid) END)",
      {{"merged", call_from_view("ballpark_merged_partial",
                                 {"ballpark_handle", std::to_string(partial), "ballpark_stored_rowid",
                                  "ballpark_queued", "ballpark_least_change"})},
       {"counted",
        call_from_view("ballpark_counted_value", {"ballpark_handle", "ballpark_counted", position})},
       {"column", for_partial(rollup.definition, partial, "{column}")},
       {"stored", rollup.about.unqualified_part(parts::stored)}});
}

std::string answer_in_view(const Rollup& rollup, const RollupOutput& output) {
  const OutputRule& rule = *output.rule;
  const std::string value = partial_in_view(rollup, output.partials[value_partial]);
  const std::string count =
      rule.counts_values() ? partial_in_view(rollup, output.partials[count_partial]) : "";
  const std::string parameter = output.answer_parameter.empty() ? "NULL" : output.answer_parameter;
  const bool calls_function = rule.answer == AnswerKind::function;
  return answer_sql(rule, value, count,
                    calls_function ? call_from_view(rule.answer_function, {value, parameter}) : "");
}

std::string output_in_view(const Rollup& rollup, size_t position, bool has_unknown_outputs) {
  const RollupOutput& output = rollup.definition.outputs[position];
  std::string sql = answer_in_view(rollup, output);
  // A group with no rows has no partial aggregates.
  if (output.rule->answer == AnswerKind::value_or_zero) sql = fill("coalesce({count}, 0)", {{"count", sql}});
  if (has_unknown_outputs) {
    sql = fill("CASE WHEN substr(ballpark_lacks, {number}, 1) IS NOT '1' THEN {output} END",
               {{"number", std::to_string(position + 1)}, {"output", sql}});
  }
  // As in the query, only a COLLATE that is written out passes through an aggregate.
  if (has_keyword(tokens_of(output.call), "collate")) sql += " COLLATE " + quoted_name(output.collation);
  return sql;
}

std::string every_group(const Rollup& rollup, bool has_unknown_outputs) {
  const Definition& definition = rollup.definition;
  const auto keys_from = [&](std::string_view operation) {
    return join_numbered(definition.keys.size(),
                         [&](size_t key) { return key_from(operation, rollup, key); });
  };
  const auto call_on = [&](std::string_view operation, const std::string& stored_row) {
    return call_from_view(operation,
                          {"ballpark_handle", stored_row + '.' + std::string(stored_rowid(definition)),
                           for_key(definition, 0, stored_row + ".{column}")});
  };
  // For a stored group, the column ballpark_least_change says only whether it has rows in the queue.
  const std::string stored_columns =
      rollup_sql(rollup,
                 "{keys}, ballpark_stored.{stored_rowid}, {lacks}, NULL,\n  CASE WHEN ballpark_has_queue "
                 "THEN {has_changes} "
                 "END, NULL, ballpark_handle",
                 {{"keys", each_key(definition, "ballpark_stored.{column}")},
                  {"lacks", has_unknown_outputs ? "ballpark_stored.ballpark_lacks" : "NULL"},
                  {"has_changes", call_on("ballpark_has_changes", "ballpark_stored")}});
  const std::array arms{filter_sample_arm, all_stored_groups, live_stored_groups, new_groups,
                        groups_of_source};
  return rollup_sql(
      rollup, join(arms, std::identity(), "\nUNION ALL"),
      {{"sample", call_from_view("ballpark_sample", {"ballpark_handle"})},
       {"sampled_keys", keys_from("ballpark_sampled_key")},
       {"filter_passed", call_from_view("ballpark_filter_passed", {"ballpark_handle", "ballpark_group.key"})},
       {"stored_columns", stored_columns},
       {"stored", rollup.about.unqualified_part(parts::stored)},
       // With the operands the other way round, SQLite 3.40 carries `key COLLATE NOCASE = 'A'` over to
       // ballpark_found without its COLLATE.
       {"has_found_keys",
        each_key(definition, "ballpark_stored.{column} IS ballpark_found.{column}", " AND ")},
       {"is_gone", call_on("ballpark_is_gone", "ballpark_found")},
       {"key_copies", each_key(definition, "min({expression}) AS {alias}_copy")},
       {"queue", rollup.about.unqualified_part(parts::pending)},
       {"live_ranges", call_from_view("ballpark_live_ranges", {"ballpark_handle"})},
       {"is_same",
        each_key(definition, "ballpark_stored.{column} IS ballpark_changed.{alias}_copy", " AND ")},
       {"counted_keys", keys_from("ballpark_counted_value")},
       {"count_source", call_from_view("ballpark_source_groups", {"ballpark_handle"})}});
}

// Nothing if the view of that name is the user's own.
std::optional<std::string> sql_of_view(sqlite3* db, const About& about) {
  const auto view = find_table_or_view(db, about.schema, about.name);
  if (!view || view->sql.find(about.unqualified_part(parts::stored)) == std::string::npos) return {};
  return view->sql;
}

// A statement to make each trigger again that is on a view or table of that name.
std::vector<std::string> triggers_on_view(sqlite3* db, const About& about) {
  std::vector<std::string> statements;
  for (const std::string& schema : schema_names(db)) {
    if (schema != about.schema && schema != "temp") continue;
    for (const Row& row : read_schema(db, schema, "substr(sql, length('CREATE TRIGGER ') + 1)",
                                      "type = 'trigger' AND tbl_name = ? COLLATE NOCASE", {about.name}))
      statements.push_back("CREATE TRIGGER " + quoted_name(schema) + '.' + row[0]);
  }
  return statements;
}

}  // namespace

void write_view(sqlite3* db, const Rollup& rollup) {
  const About& about = rollup.about;
  const Definition& definition = rollup.definition;
  const bool has_unknown_outputs =
      has_rows(db, rollup_sql(rollup, "SELECT 1 FROM {stored} WHERE ballpark_lacks IS NOT NULL"));
  const auto view_column = [&](const ViewColumn& column) {
    return fill("{value} AS {name}",
                {{"value", column.is_key ? for_key(definition, column.position, "{alias}")
                                         : output_in_view(rollup, column.position, has_unknown_outputs)},
                 {"name", quoted_name(column.name)}});
  };
  std::vector<std::string> lost_triggers = triggers_on_view(db, about);
  drop_view(db, about);
  // A TEMP trigger that is still there was on a table of the same name in another database.
  for (const std::string& survivor : triggers_on_view(db, about)) std::erase(lost_triggers, survivor);
  run(db, fill("CREATE VIEW {view} AS {view_ctes}SELECT {columns}\nFROM {one_row}({groups})",
               {{"view", about.part(parts::view)},
                {"view_ctes",
                 rollup_sql(rollup, view_ctes,
                            {{"uses_stored", call_from_view("ballpark_uses_stored", {"ballpark_handle"})},
                             {"all_are_live", call_from_view("ballpark_all_are_live", {"ballpark_handle"})},
                             {"extension", quoted_name(collation_of_extension)},
                             {"state", about.unqualified_part(parts::state)},
                             {"queue", about.unqualified_part(parts::pending)},
                             {"name", quoted_text(about.name)}})},
                {"columns", join(definition.view_columns, view_column, ",\n")},
                {"one_row", definition.has_row_when_empty ? "(SELECT 1) LEFT JOIN " : ""},
                {"groups", every_group(rollup, has_unknown_outputs)}}));
  for (const std::string& trigger : lost_triggers) run(db, trigger);
}

bool has_view_of_1_2(sqlite3* db, const About& about) {
  const auto sql = sql_of_view(db, about);
  return sql && sql->find("WITH ballpark_named AS") == std::string::npos;
}

void drop_view(sqlite3* db, const About& about) {
  if (sql_of_view(db, about)) run(db, "DROP VIEW " + about.part(parts::view));
}

}  // namespace ballpark::sqlite

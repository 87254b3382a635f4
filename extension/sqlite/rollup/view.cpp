#include "view.hpp"

#include "group_sql.hpp"
#include "reading.hpp"

namespace ballpark::sqlite {
namespace {

using namespace rollup;

// A group comes from one of three arms: stored and unchanged, changed, or counted from the source because the
// stored ones cannot be trusted. The arms carry no partial aggregates, as SQLite reads every column of a
// UNION.
// The changed groups are their arm's outer loop, so that SQLite makes no automatic index on them: up to 3.41
// one would lose keys that are equal only under RTRIM.
constexpr std::string_view every_group = R"(
SELECT {stored_keys}, ballpark_stored.{rowid} AS ballpark_stored_rowid, {lacks} AS ballpark_lacks,
  NULL AS ballpark_queued, NULL AS ballpark_least_change, NULL AS ballpark_counted, NULL AS ballpark_handle
FROM ballpark_read CROSS JOIN {stored} AS ballpark_stored
WHERE (ballpark_is_trusted OR ballpark_kept) AND CASE WHEN ballpark_has_queue THEN NOT {is_changed} ELSE 1 END
UNION ALL
SELECT {aliases}, ballpark_stored.{rowid}, {lacks}, ballpark_queued, {least_change}, NULL, ballpark_handle
FROM {changed_groups} CROSS JOIN ballpark_read
WHERE (ballpark_is_trusted OR ballpark_kept) AND CASE
  WHEN ballpark_kept OR ballpark_least_change > 0 THEN 1 WHEN ballpark_is_trusted THEN {row_count} > 0 END
UNION ALL
SELECT {counted_keys}, NULL, NULL, NULL, NULL, ballpark_group.key, ballpark_handle
FROM ballpark_read CROSS JOIN json_each({count_source}) AS ballpark_group)";

// LIMIT keeps SQLite from working these out again for each row.
constexpr std::string_view one_read = R"(WITH ballpark_read AS (
  SELECT ballpark_handle, {can_trust} AS ballpark_is_trusted,
    EXISTS (SELECT 1 FROM {queue}) AS ballpark_has_queue FROM (
    SELECT printf('%s %d %s', (SELECT max(token) FROM {state}), (SELECT max({rowid}) FROM {queue}), {name}) AS ballpark_handle)
  WHERE '' = '' COLLATE {extension} LIMIT 1)
)";

// A subquery has the affinity of its last arm, and converts nothing, where CAST would.
std::string counted_key(const Rollup& rollup, size_t key) {
  return fill(R"((SELECT {value}
  UNION ALL SELECT {column} FROM {stored} WHERE 0) COLLATE {collation})",
              {{"value", call_from_view("ballpark_counted_value",
                                        {"ballpark_handle", "ballpark_group.key", std::to_string(key)})},
               {"column", for_key(rollup.definition, key, "{column}")},
               {"stored", rollup.about.local_part(parts::stored)},
               {"collation", for_key(rollup.definition, key, "{collation}")}});
}

std::string merged_partial_call(size_t partial, std::string rowid, std::string_view least_change) {
  return call_from_view("ballpark_merged_partial",
                        {"ballpark_handle", std::to_string(partial), std::move(rowid), "ballpark_queued",
                         std::string(least_change)});
}

std::string partial_in_view(const Rollup& rollup, size_t partial) {
  const std::string place = std::to_string(rollup.definition.keys.size() + partial);
  return fill(
      R"(CASE
  WHEN ballpark_queued IS NOT NULL THEN {merged}
  WHEN ballpark_counted IS NOT NULL THEN {counted}
  ELSE (SELECT {column} FROM {stored} WHERE {rowid} = ballpark_stored_rowid) END)",
      {{"merged", merged_partial_call(partial, "ballpark_stored_rowid", "ballpark_least_change")},
       {"counted", call_from_view("ballpark_counted_value", {"ballpark_handle", "ballpark_counted", place})},
       {"column", for_partial(rollup.definition, partial, "{column}")},
       {"stored", rollup.about.local_part(parts::stored)},
       {"rowid", stored_rowid(rollup.definition)}});
}

std::string answer_in_view(const Rollup& rollup, const RollupOutput& output) {
  constexpr std::string_view own_function = "{schema}";
  const std::string_view answer = output.rule->answer;
  const std::string value = partial_in_view(rollup, output.partials[value_partial]);
  if (answer.starts_with(own_function)) {
    return call_from_view(answer.substr(0, answer.find('(')).substr(own_function.size()),
                          {value, output.answer_parameter.empty() ? "NULL" : output.answer_parameter});
  }
  const bool has_count = output.rule->counts_values;
  return fill(answer, {{"value", value},
                       {"count", has_count ? partial_in_view(rollup, output.partials[count_partial]) : ""}});
}

std::string output_in_view(const Rollup& rollup, size_t place, bool may_lack) {
  const RollupOutput& output = rollup.definition.outputs[place];
  std::string sql = answer_in_view(rollup, output);
  // A group with no rows has no partial aggregates.
  if (output.rule->aggregate == "count") sql = fill("coalesce({count}, 0)", {{"count", sql}});
  if (may_lack) {
    sql = fill("CASE WHEN substr(ballpark_lacks, {number}, 1) IS NOT '1' THEN {output} END",
               {{"number", std::to_string(place + 1)}, {"output", sql}});
  }
  // As in the query, only a COLLATE that is written out passes through an aggregate.
  if (has(tokens_of(output.call), "collate")) sql += " COLLATE " + quoted_name(output.collation);
  return sql;
}

}  // namespace

void write_view(sqlite3* db, const Rollup& rollup) {
  const About& about = rollup.about;
  const Definition& definition = rollup.definition;
  const std::string stored = about.local_part(parts::stored);
  const std::string queue = about.local_part(parts::pending);
  const bool may_lack = has_rows(db, fill("SELECT 1 FROM {stored} WHERE ballpark_lacks IS NOT NULL",
                                          {{"stored", about.part(parts::stored)}}));
  const auto view_column = [&](const ViewColumn& column) {
    return fill("{value} AS {name}",
                {{"value", column.is_key ? for_key(definition, column.place, "{alias}")
                                         : output_in_view(rollup, column.place, may_lack)},
                 {"name", quoted_name(column.name)}});
  };
  const std::string rowid = std::string("ballpark_stored.").append(stored_rowid(definition));
  const std::string groups =
      fill(every_group,
           {{"stored_keys", each_key(definition, "ballpark_stored.{column} AS {alias}")},
            {"rowid", stored_rowid(definition)},
            {"lacks", may_lack ? "ballpark_lacks" : "NULL"},
            {"stored", stored},
            {"is_changed",
             call_from_view("ballpark_is_changed",
                            {"ballpark_handle", rowid, for_key(definition, 0, "ballpark_stored.{column}")})},
            {"aliases", each_key(definition, "{alias}")},
            {"least_change", least_change_unless_kept},
            {"row_count", merged_partial_call(0, rowid, least_change_unless_kept)},
            {"count_source", call_from_view("ballpark_count_source", {"ballpark_handle"})},
            {"changed_groups", changed_groups(definition, queue, stored)},
            {"counted_keys",
             join_places(definition.keys.size(), [&](size_t key) { return counted_key(rollup, key); })}});
  drop_view(db, about);
  run(db, fill("CREATE VIEW {view} AS {one_read}SELECT {columns}\nFROM {one_row}({groups})",
               {{"view", about.part(parts::view)},
                {"one_read",
                 fill(one_read, {{"can_trust", call_from_view("ballpark_can_trust", {"ballpark_handle"})},
                                 {"extension", quoted_name(collation_of_extension)},
                                 {"state", about.local_part(parts::state)},
                                 {"rowid", queue_rowid(definition)},
                                 {"queue", queue},
                                 {"name", quoted_text(about.name)}})},
                {"columns", join(definition.view_columns, view_column, ",\n")},
                {"one_row", definition.has_row_when_empty ? "(SELECT 1) LEFT JOIN " : ""},
                {"groups", groups}}));
}

void drop_view(sqlite3* db, const About& about) {
  const auto view = find_entry(db, about.schema, about.name);
  if (view && view->sql.find(about.local_part(parts::stored)) != std::string::npos) {
    run(db, "DROP VIEW " + about.part(parts::view));
  }
}

}  // namespace ballpark::sqlite

#include "rollup/schema/objects.hpp"
#include "rollup/schema/group_sql.hpp"
#include "rollup/schema/state.hpp"

namespace ballpark::sqlite {
namespace {

// These hold rows only while the parts are replaced.
constexpr Part carried_groups = "_ballpark_carried_groups";
constexpr Part carried_rows = "_ballpark_carried_rows";

// No table has a constraint: a writer's ON CONFLICT clause would apply to it, and a restore could violate it.
void create_tables(sqlite3* db, Transaction& transaction, const Rollup& rollup) {
  const About& about = rollup.about;
  const Definition& definition = rollup.definition;
  const auto with_leading_comma = [](const Column& column) { return ", " + declaration_of(column); };
  for (const Part part : {parts::pending, parts::collisions}) {
    run(db, fill("CREATE TABLE {table}({change} INTEGER{columns})",
                 {{"table", about.part(part)},
                  {"change", change_column},
                  {"columns", join(definition.columns, with_leading_comma, "")}}));
  }
  const auto key_with_leading_comma = [&](const GroupKey& key) { return with_leading_comma(key.column); };
  run(db, rollup_sql(rollup,
                     "CREATE TABLE {stored}(ballpark_kept INTEGER, ballpark_lacks TEXT{keys}, {partials})",
                     {{"keys", join(definition.keys, key_with_leading_comma, "")},
                      {"partials", each_partial(definition, "{column} BLOB")}}));
  transaction.create_index(
      rollup_sql(rollup, "CREATE INDEX {index} ON {table}({key_columns})",
                 {{"index", about.part(parts::index)}, {"table", about.unqualified_part(parts::stored)}}));
  create_removals_index(db, transaction, about);
  run(db,
      rollup_sql(
          rollup,
          "CREATE TABLE {state}(token TEXT, status TEXT, refreshed_at TEXT, writers_give_rowids INTEGER)"));
}

void drop_all_but_view(sqlite3* db, Transaction& transaction, const About& about) {
  drop_triggers(db, about);
  for (const Part part : {parts::source, parts::stored, parts::pending, parts::marks, parts::collisions,
                          parts::state, parts::about}) {
    const auto entry = find_table_or_view(db, about.schema, about.unquoted_part(part));
    if (entry && entry->type == "view") run(db, "DROP VIEW " + about.part(part));
    if (entry && entry->type != "view") transaction.drop_table(about.part(part));
  }
}

}  // namespace

void create_removals_index(sqlite3* db, Transaction& transaction, const About& about) {
  const std::string name = about.unquoted_part(parts::removals);
  if (!read_schema(db, about.schema, "1", "type = 'index' AND name = ?", {name}).empty()) return;
  transaction.create_index(fill("CREATE INDEX {index} ON {queue}({change}) WHERE {is_removal}",
                                {{"index", about.part(parts::removals)},
                                 {"queue", about.unqualified_part(parts::pending)},
                                 {"change", change_column},
                                 {"is_removal", is_removal}}));
}

void create_parts(sqlite3* db, Transaction& transaction, const Rollup& rollup) {
  create_tables(db, transaction, rollup);
  write_views_and_triggers(db, rollup);
}

void write_views_and_triggers(sqlite3* db, const Rollup& rollup) {
  About about = rollup.about;
  if (rollup.source) about.last_names = rollup.source->names;
  write_about(db, about);
  write_view(db, rollup);
  write_triggers(db, rollup, read_state(db, about).writers_give_rowids);
}

void drop_parts(sqlite3* db, Transaction& transaction, const About& about) {
  drop_view(db, about);
  drop_all_but_view(db, transaction, about);
}

void replace_parts(sqlite3* db, Transaction& transaction, const Rollup& next, const std::string& kept_groups,
                   const std::string& queued_rows) {
  const About& about = next.about;
  const auto save_rows = [&](Part table, const std::string& select) {
    run(db, fill("CREATE TABLE {table} AS {select}", {{"table", about.part(table)}, {"select", select}}));
  };
  const auto restore_rows = [&](Part table, const std::string& insert) {
    run(db, insert + " SELECT * FROM " + about.part(table));
    transaction.drop_table(about.part(table));
  };
  if (!kept_groups.empty()) save_rows(carried_groups, kept_groups);
  if (!queued_rows.empty()) save_rows(carried_rows, queued_rows);
  drop_all_but_view(db, transaction, about);
  create_tables(db, transaction, next);
  if (!kept_groups.empty()) restore_rows(carried_groups, rollup_sql(next, "{insert_into_stored}"));
  if (!queued_rows.empty()) restore_rows(carried_rows, "INSERT INTO " + about.part(parts::pending));
  write_views_and_triggers(db, next);
}

}  // namespace ballpark::sqlite

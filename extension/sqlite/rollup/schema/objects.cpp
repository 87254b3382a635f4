#include "rollup/schema/objects.hpp"
#include "rollup/schema/group_sql.hpp"
#include "rollup/schema/state.hpp"

namespace ballpark::sqlite {
namespace {

// These hold rows only while the parts are replaced.
constexpr Part carried_groups = "_ballpark_carried_groups";
constexpr Part carried_rows = "_ballpark_carried_rows";

// No table has a constraint: a writer's ON CONFLICT would apply to it, and a restore could trip on it.
void create_tables(sqlite3* db, Transaction& transaction, const Rollup& rollup) {
  const About& about = rollup.about;
  const Definition& definition = rollup.definition;
  const auto after_comma = [](const Column& column) { return ", " + declaration_of(column); };
  for (const Part part : {parts::pending, parts::collisions}) {
    run(db, fill("CREATE TABLE {table}({change} INTEGER{columns})",
                 {{"table", about.part(part)},
                  {"change", change_column},
                  {"columns", join(definition.columns, after_comma, "")}}));
  }
  const auto key_after_comma = [&](const GroupKey& key) { return after_comma(key.column); };
  run(db, rollup_sql(rollup,
                     "CREATE TABLE {stored}(ballpark_kept INTEGER, ballpark_lacks TEXT{keys}, {partials})",
                     {{"keys", join(definition.keys, key_after_comma, "")},
                      {"partials", each_partial(definition, "{column} BLOB")}}));
  transaction.create_index(
      rollup_sql(rollup, "CREATE INDEX {index} ON {table}({key_columns})",
                 {{"index", about.part(parts::index)}, {"table", about.local_part(parts::stored)}}));
  index_removals(db, transaction, about);
  run(db,
      rollup_sql(
          rollup,
          "CREATE TABLE {state}(token TEXT, status TEXT, refreshed_at TEXT, writers_give_rowids INTEGER)"));
}

void drop_all_but_view(sqlite3* db, Transaction& transaction, const About& about) {
  drop_triggers(db, about);
  for (const Part part : {parts::source, parts::stored, parts::pending, parts::marks, parts::collisions,
                          parts::state, parts::about}) {
    const auto entry = find_entry(db, about.schema, about.unquoted_part(part));
    if (entry && entry->type == "view") run(db, "DROP VIEW " + about.part(part));
    if (entry && entry->type != "view") transaction.drop_table(about.part(part));
  }
}

}  // namespace

void index_removals(sqlite3* db, Transaction& transaction, const About& about) {
  const std::string name = about.unquoted_part(parts::removals);
  if (!read_schema(db, about.schema, "1", "type = 'index' AND name = ?", {name}).empty()) return;
  transaction.create_index(fill("CREATE INDEX {index} ON {queue}({change}) WHERE {is_removal}",
                                {{"index", about.part(parts::removals)},
                                 {"queue", about.local_part(parts::pending)},
                                 {"change", change_column},
                                 {"is_removal", is_removal}}));
}

void create_parts(sqlite3* db, Transaction& transaction, const Rollup& rollup) {
  create_tables(db, transaction, rollup);
  write_schema(db, rollup);
}

void write_schema(sqlite3* db, const Rollup& rollup) {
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
  const auto set_aside = [&](Part table, const std::string& select) {
    run(db, fill("CREATE TABLE {table} AS {select}", {{"table", about.part(table)}, {"select", select}}));
  };
  const auto bring_back = [&](Part table, const std::string& insert) {
    run(db, insert + " SELECT * FROM " + about.part(table));
    transaction.drop_table(about.part(table));
  };
  if (!kept_groups.empty()) set_aside(carried_groups, kept_groups);
  if (!queued_rows.empty()) set_aside(carried_rows, queued_rows);
  drop_all_but_view(db, transaction, about);
  create_tables(db, transaction, next);
  if (!kept_groups.empty()) bring_back(carried_groups, rollup_sql(next, "{insert_into_stored}"));
  if (!queued_rows.empty()) bring_back(carried_rows, "INSERT INTO " + about.part(parts::pending));
  write_schema(db, next);
}

}  // namespace ballpark::sqlite

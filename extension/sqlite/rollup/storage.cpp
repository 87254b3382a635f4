#include "storage.hpp"

#include "dialect.hpp"
#include "source_view.hpp"
#include "triggers.hpp"

namespace ballpark::sqlite {
namespace {

using namespace rollup;

std::string part_of(const About& about, Part part) { return name_of(about.schema, about.name, part); }

std::string declared(const Column& column) {
  return fill("{name} {type} COLLATE {collation}",
              {{"name", quoted_name(column.name)},
               {"type", column.type.empty() ? "" : quoted_name(column.type)},
               {"collation", quoted_name(column.collation)}});
}

void create_table(sqlite3* db, const About& about, Part part, std::string_view columns) {
  run(db, fill("CREATE TABLE {table}({columns})", {{"table", part_of(about, part)}, {"columns", columns}}));
}

void clear(sqlite3* db, const About& about, std::initializer_list<Part> tables) {
  for (const Part table : tables) run(db, "DELETE FROM " + part_of(about, table));
}

void count_source(sqlite3* db, const Definition& definition) {
  const Plan plan = definition.plan();
  clear(db, definition.about(), {parts::stored, parts::pending, parts::marks});
  run(db, fill("INSERT INTO {stored} {groups}",
               {{"stored", name_of(plan, parts::stored)},
                {"groups", count_groups(plan, as_source(plan, parts::source, definition.about()))}}));
}

// The new rows go in first, as they are made from the old ones.
void store_changes(sqlite3* db, const Definition& definition) {
  const Plan plan = definition.plan();
  const SqliteDialect dialect(plan, definition.about());
  const std::string stored = name_of(plan, parts::stored);
  const std::string last_old_row = run(db, "SELECT coalesce(max(_rowid_), 0) FROM " + stored)[0][0];
  run(db, fill("INSERT INTO {stored} {changed}",
               {{"stored", stored}, {"changed", changed_groups(plan, dialect.get())}}));
  run(db, fill("{prelude}DELETE FROM {stored} WHERE _rowid_ <= {last} AND {is_changed}",
               {{"prelude", dialect.get().prelude},
                {"stored", stored},
                {"last", last_old_row},
                {"is_changed", is_changed(plan, dialect.get())}}));
  clear(db, definition.about(), {parts::pending, parts::marks});
}

}  // namespace

void create_rollup(sqlite3* db, const About& about, const Table& source) {
  const std::vector<Column> used = columns_used(about, source);
  for (const Part part : {parts::pending, parts::marks}) create_table(db, about, part, join(used, declared));
  create_source_view(db, about, used);
  create_table(db, about, parts::about, "source TEXT, keys TEXT, sketches TEXT, keep_history INTEGER");
  run(db, fill("INSERT INTO {about} VALUES (?, ?, ?, ?)", {{"about", part_of(about, parts::about)}}),
      {about.source, about.keys, about.sketches, about.keeps_history ? "1" : "0"});

  const Definition definition(db, about);
  Plan plan = definition.plan();
  const auto as_blob = [](const Output& sketch) { return ", " + quoted_name(sketch.name) + " BLOB"; };
  create_table(
      db, about, parts::stored,
      join(definition.key_columns(), declared) + ", row_count INTEGER" + join(plan.sketches, as_blob, ""));
  // A view or an index names no schema, so that the file can be attached under any name.
  plan.schema = {};
  run(db, fill("CREATE INDEX {index} ON {stored}({keys})", {{"index", part_of(about, "_ballpark_index")},
                                                            {"stored", name_of(plan, parts::stored)},
                                                            {"keys", key_names(plan)}}));
  count_source(db, definition);
  create_triggers(db, about);
  run(db, fill("CREATE VIEW {view} AS {groups}",
               {{"view", part_of(about, parts::view)},
                {"groups", all_groups(plan, SqliteDialect(plan, about).get())}}));
}

void refresh_rollup(sqlite3* db, const About& about) {
  // History can outlive its source.
  if (about.keeps_history || are_triggers_current(db, about)) return store_changes(db, Definition(db, about));
  rebuild_rollup(db, about);
}

void rebuild_rollup(sqlite3* db, const About& about) {
  drop_triggers(db, about);
  create_triggers(db, about);
  (about.keeps_history ? store_changes : count_source)(db, Definition(db, about));
}

void drop_rollup(sqlite3* db, const About& about) {
  drop_triggers(db, about);
  const auto view = find_entry(db, about.schema, about.name);
  // A user may have reused its name.
  if (view && view->sql.find(name_of("", about.name, parts::stored)) != std::string::npos) {
    run(db, "DROP VIEW " + part_of(about, parts::view));
  }
  run(db, "DROP VIEW IF EXISTS " + part_of(about, parts::source));
  for (const Part table : parts::tables) run(db, "DROP TABLE IF EXISTS " + part_of(about, table));
}

std::optional<About> find_rollup(sqlite3* db, const QualifiedName& name) {
  const auto table = find_entry(db, name.schema, name.name + std::string(parts::about));
  if (!table) return {};
  const auto rows =
      run(db, "SELECT source, keys, sketches, keep_history FROM " + name_of(table->schema, table->name));
  const Row row = rows.empty() ? Row(4) : rows[0];
  return About{table->schema, table->name.substr(0, name.name.size()), row[0], row[1], row[2], row[3] == "1"};
}

Json describe_rollup(Host& host, sqlite3* db, const About& about) {
  const Definition definition(db, about);
  std::vector<Output> queued;
  for (const Column& column : definition.pending().columns) queued.push_back({column.name, ""});
  const Row found = run(db, figures(definition.plan(), bytes_in(queued)))[0];
  return to_json(host, Info{about.name, current_source(db, about).name, about.keys, about.sketches,
                            about.keeps_history, found[0], found[1], found[2]});
}

}  // namespace ballpark::sqlite

#include "triggers.hpp"

#include <map>

#include "collisions.hpp"
#include "source_view.hpp"

namespace ballpark::sqlite {
namespace {

using namespace rollup;

constexpr std::array every_trigger{parts::on_insert, parts::on_update, parts::on_delete, parts::on_replace,
                                   parts::on_collide};

// Each trigger's text after its name.
std::map<Part, std::string> wanted_triggers(sqlite3* db, const About& about) {
  const Source source = current_source(db, about);
  const auto each_column = [&](std::string_view pattern, std::string_view separator = ", ") {
    const auto write = [&](const std::string& column) {
      return fill(pattern, {{"column", quoted_name(column)}});
    };
    return join(source.columns, write, separator);
  };
  const Table table = read_table(db, about.schema, source.name);
  const auto sql = [&](std::string_view pattern, std::string_view collisions = {}) {
    return fill(pattern, {{"source", quoted_name(source.name)},
                          {"pending", name_of("", about.name, parts::pending)},
                          {"marks", name_of("", about.name, parts::marks)},
                          {"columns", each_column("{column}")},
                          {"old", each_column("old.{column}")},
                          {"new", each_column("new.{column}")},
                          {"differs", each_column("old.{column} IS NOT new.{column} COLLATE BINARY OR "
                                                  "typeof(old.{column}) <> typeof(new.{column})",
                                                  " OR ")},
                          {"collisions", collisions}});
  };

  std::map<Part, std::string> triggers;
  triggers[parts::on_insert] =
      sql(" AFTER INSERT ON {source} BEGIN INSERT INTO {pending} VALUES ({new}); END");
  if (about.keeps_history) return triggers;
  triggers[parts::on_delete] = sql(" AFTER DELETE ON {source} BEGIN INSERT INTO {marks} VALUES ({old}); END");
  triggers[parts::on_update] =
      sql(" AFTER UPDATE ON {source} WHEN {differs} BEGIN INSERT INTO {marks} VALUES ({old}), ({new}); END");
  // REPLACE deletes without a trigger, so the rows in its way are marked beforehand.
  triggers[parts::on_replace] =
      sql(" BEFORE INSERT ON {source} BEGIN INSERT INTO {marks} SELECT {columns} FROM {source} WHERE "
          "{collisions}; END",
          collides_with_new_row(db, table));
  triggers[parts::on_collide] =
      sql(" BEFORE UPDATE ON {source} BEGIN INSERT INTO {marks} SELECT {columns} FROM {source} WHERE "
          "{collisions}; END",
          collides_with_updated_row(db, table));
  return triggers;
}

}  // namespace

void create_triggers(sqlite3* db, const About& about) {
  for (const auto& [part, text] : wanted_triggers(db, about)) {
    run(db, "CREATE TRIGGER " + name_of(about.schema, about.name, part) + text);
  }
}

void drop_triggers(sqlite3* db, const About& about) {
  for (const Part part : every_trigger) {
    run(db, "DROP TRIGGER IF EXISTS " + name_of(about.schema, about.name, part));
  }
}

bool are_triggers_current(sqlite3* db, const About& about) {
  const std::string find = "SELECT 1 FROM " + name_of(about.schema, "sqlite_master") + " WHERE sql = ?";
  for (const auto& [part, text] : wanted_triggers(db, about)) {
    if (run(db, find, {"CREATE TRIGGER " + name_of("", about.name, part) + text}).empty()) return false;
  }
  return true;
}

}  // namespace ballpark::sqlite

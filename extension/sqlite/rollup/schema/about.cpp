#include "rollup/schema/about.hpp"

namespace ballpark::sqlite {
namespace {

constexpr std::string_view current_layout = "2";

// From a list such as "visitor" AS "who", "page" AS "page".
std::map<std::string, std::string> read_column_names(const std::string& list) {
  const std::vector<Token> tokens = tokens_of(list);
  std::map<std::string, std::string> columns;
  for (const Tokens item : split_at_commas(tokens)) columns[item.back().unquoted()] = item.front().unquoted();
  return columns;
}

Row only_row_of(sqlite3* db, const About& about, std::string_view columns) {
  const auto rows = run(db, fill("SELECT {columns} FROM {about} LIMIT 1",
                                 {{"columns", columns}, {"about", about.part(parts::about)}}));
  if (rows.empty()) {
    fail(Fault::bad_value, "the definition of ", about.name,
         " is lost, as in a copy of release 1.1's schema alone; drop the roll-up and make it again");
  }
  return rows[0];
}

}  // namespace

std::string callable_name(const QualifiedName& name) {
  if (name.schema == "main" || name.schema == "temp") return name.name;
  const auto spelled = [](const std::string& word) {
    const std::vector<Token> tokens = tokens_of(word);
    return tokens.size() == 1 && tokens[0].type == Token::Type::word && tokens[0].text == word
               ? word
               : quoted_name(word);
  };
  return spelled(name.schema) + '.' + spelled(name.name);
}

std::string About::suggested_call(std::string_view function) const {
  return fill("{function}({name})",
              {{"function", function}, {"name", quoted_text(callable_name({schema, name}))}});
}

void read_common_columns(sqlite3* db, About& about) {
  const Row row = only_row_of(db, about, "source, keys, sketches, keep_history");
  about.text = {.source = row[0], .keys = row[1], .sketches = row[2]};
  about.keeps_history = row[3] == "1";
}

std::optional<About> find_about(sqlite3* db, const QualifiedName& name) {
  const auto entry = find_table_or_view(db, name.schema, name.name + std::string(parts::about));
  if (!entry || entry->type != "view") return {};
  About about{.schema = entry->schema, .name = entry->name.substr(0, name.name.size())};
  if (const std::string layout = only_row_of(db, about, "layout")[0]; layout != current_layout)
    fail(Fault::bad_value, about.name, " has layout ", layout, ", which needs a newer release of ballpark");
  read_common_columns(db, about);
  const Row added = only_row_of(db, about, "query, last_table, last_columns");
  about.text.query = added[0];
  about.last_names = {.table = added[1], .columns = read_column_names(added[2])};
  return about;
}

std::vector<QualifiedName> names_of_rollups(sqlite3* db) {
  std::vector<QualifiedName> found;
  for (const std::string& schema : schema_names(db)) {
    const std::string select = fill(
        "SELECT name FROM {table} WHERE type IN ('table', 'view') AND name GLOB '?*{suffix}' ORDER BY name",
        {{"table", name_of(schema, "sqlite_master")}, {"suffix", parts::about}});
    for (const Row& row : run(db, select)) {
      found.push_back({.schema = schema, .name = row[0].substr(0, row[0].size() - parts::about.size())});
    }
  }
  return found;
}

void write_about(sqlite3* db, const About& about) {
  const auto renamed = [](const auto& column) {
    return quoted_name(column.second) + " AS " + quoted_name(column.first);
  };
  run(db, "DROP VIEW IF EXISTS " + about.part(parts::about));
  run(db, fill(R"(CREATE VIEW {about} AS SELECT {layout} AS layout, {source} AS source, {query} AS query,
{keys} AS keys, {sketches} AS sketches, {keep_history} AS keep_history,
{last_table} AS last_table, {last_columns} AS last_columns)",
               {{"about", about.part(parts::about)},
                {"layout", current_layout},
                {"source", quoted_text(about.text.source)},
                {"query", quoted_text(about.text.query)},
                {"keys", quoted_text(about.text.keys)},
                {"sketches", quoted_text(about.text.sketches)},
                {"keep_history", about.keeps_history ? "1" : "0"},
                {"last_table", quoted_text(about.last_names.table)},
                {"last_columns", quoted_text(join(about.last_names.columns, renamed))}}));
}

}  // namespace ballpark::sqlite

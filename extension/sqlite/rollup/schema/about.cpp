#include "rollup/schema/about.hpp"

namespace ballpark::sqlite {
namespace {

using namespace rollup;

// From a list such as "visitor" AS "who", "page" AS "page".
std::map<std::string, std::string> read_column_names(const std::string& list) {
  const std::vector<Token> tokens = tokens_of(list);
  std::map<std::string, std::string> columns;
  for (const Tokens item : items_of(tokens)) columns[item.back().unquoted()] = item.front().unquoted();
  return columns;
}

// Release 1.1 followed renames through a view: CREATE VIEW v(first names) AS SELECT source.name FROM table.
SourceNames names_in_source_view(sqlite3* db, const About& about) {
  SourceNames found{.table = about.text.source, .columns = {}};
  const auto view = find_entry(db, about.schema, about.unquoted_part(parts::source));
  if (!view) return found;
  const std::vector<Token> tokens = tokens_of(view->sql);
  const auto [list, select] = first_parentheses(tokens);
  const std::vector<Tokens> first_names = items_of(list);
  auto first_name = first_names.begin();
  for (size_t i = 1; i < select.size(); ++i) {
    if (select[i - 1].is("from")) found.table = select[i].unquoted();
    if (select[i - 1].is(".") && first_name != first_names.end()) {
      found.columns[(first_name++)->front().unquoted()] = select[i].unquoted();
    }
  }
  return found;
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

std::string About::call_of(std::string_view function) const {
  return fill("{function}({name})",
              {{"function", function}, {"name", quoted_text(callable_name({schema, name}))}});
}

std::optional<About> find_about(sqlite3* db, const QualifiedName& name) {
  const auto entry = find_entry(db, name.schema, name.name + std::string(parts::about));
  if (!entry || entry->type == "virtual table") return {};
  About about{.schema = entry->schema, .name = entry->name.substr(0, name.name.size())};
  if (entry->type == "table") {
    about.layout = layout_of_1_1;
  } else if (const std::string layout = only_row_of(db, about, "layout")[0];
             layout != std::to_string(current_layout)) {
    fail(Fault::bad_value, about.name, " has layout ", layout, ", which needs a newer release of ballpark");
  }
  const Row given = only_row_of(db, about, "source, keys, sketches, keep_history");
  about.text.source = given[0];
  about.text.keys = given[1];
  about.text.sketches = given[2];
  about.keeps_history = given[3] == "1";
  if (about.layout == layout_of_1_1) {
    about.last_names = names_in_source_view(db, about);
    return about;
  }
  const Row added = only_row_of(db, about, "query, last_table, last_columns");
  about.text.query = added[0];
  about.last_names = {.table = added[1], .columns = read_column_names(added[2])};
  return about;
}

std::vector<QualifiedName> names_of_rollups(sqlite3* db) {
  std::vector<QualifiedName> found;
  for (const std::string& schema : schema_names(db)) {
    const std::string select = fill(
        "SELECT name FROM {catalog} WHERE type IN ('table', 'view') AND name GLOB '?*{suffix}' ORDER BY name",
        {{"catalog", catalog_of(schema)}, {"suffix", parts::about}});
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
                {"layout", std::to_string(current_layout)},
                {"source", quoted_text(about.text.source)},
                {"query", quoted_text(about.text.query)},
                {"keys", quoted_text(about.text.keys)},
                {"sketches", quoted_text(about.text.sketches)},
                {"keep_history", about.keeps_history ? "1" : "0"},
                {"last_table", quoted_text(about.last_names.table)},
                {"last_columns", quoted_text(join(about.last_names.columns, renamed))}}));
}

}  // namespace ballpark::sqlite

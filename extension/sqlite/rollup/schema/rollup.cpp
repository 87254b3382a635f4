#include "rollup/schema/rollup.hpp"

#include <algorithm>

#include "rollup/schema/group_sql.hpp"
#include "sql/rollup/refusals.hpp"

namespace ballpark::sqlite {
namespace {

// SQLite rewrites the trigger at a rename: INSERT INTO pending(original names) VALUES (new.current names).
SourceNames current_names(sqlite3* db, const About& about) {
  const auto trigger = find_insert_trigger(db, about);
  if (!trigger) return about.last_names;
  SourceNames names{.table = (*trigger)[0], .columns = about.last_names.columns};
  const std::vector<Token> tokens = tokens_of((*trigger)[1]);
  const auto [targets, rest] = first_parentheses(tokens);
  const std::vector<Tokens> original_names = split_at_commas(targets);
  const std::vector<Tokens> values = split_at_commas(first_parentheses(rest).inside);
  for (size_t i = 1; i < std::min(original_names.size(), values.size()); ++i) {
    names.columns[original_names[i].back().unquoted()] = values[i].back().unquoted();
  }
  return names;
}

std::optional<SourceTable> find_source(sqlite3* db, const About& about, const SourceNames& known,
                                       const Columns& columns) {
  // Try the original name too, as a migration may rename the table and create a new one under that name.
  for (const std::string& name : {known.table, about.text.source}) {
    const auto entry = find_table_or_view(db, about.schema, name);
    if (!entry || entry->type != "table") continue;
    SourceTable source{.table = read_table(db, about.schema, name),
                       .names = {.table = entry->name, .columns = {}}};
    for (const Column& column : columns) {
      const auto renamed = known.columns.find(column.name);
      source.names.columns[column.name] = renamed == known.columns.end() ? column.name : renamed->second;
    }
    return source;
  }
  return {};
}

}  // namespace

std::optional<Row> find_insert_trigger(sqlite3* db, const About& about) {
  const auto found = read_schema(db, about.schema, "tbl_name, sql", "type = 'trigger' AND name = ?",
                                 {about.unquoted_part(parts::on_insert)});
  return found.empty() ? std::nullopt : std::optional(found[0]);
}

Rollup open_rollup(sqlite3* db, const About& about) {
  return open_rollup(db, about, current_names(db, about));
}

Rollup open_rollup(sqlite3* db, const About& about, const SourceNames& names) {
  find_table(db, about.schema, about.unquoted_part(parts::stored));
  Columns queued = read_table(db, about.schema, about.unquoted_part(parts::pending)).columns;
  std::erase_if(queued, [](const Column& column) { return column.name == change_column; });
  Definition definition = read_definition(db, about.text, queued);
  auto source = find_source(db, about, names, definition.columns);
  return {.about = about, .definition = std::move(definition), .source = std::move(source)};
}

Rollup define_rollup(sqlite3* db, About about, Table source) {
  const size_t suffix = source.name.rfind("_ballpark_");
  if (suffix != std::string::npos &&
      find_table_or_view(db, source.schema, source.name.substr(0, suffix).append(parts::about))) {
    refuse_source(source.name, "is a part of a roll-up");
  }
  about.text.source = source.name;
  Definition definition = read_definition(db, about.text, source.columns);
  SourceNames names{.table = source.name, .columns = {}};
  for (const Column& column : definition.columns) names.columns[column.name] = column.name;
  return {.about = std::move(about),
          .definition = std::move(definition),
          .source = SourceTable{.table = std::move(source), .names = std::move(names)}};
}

Rollup with_current_types(sqlite3* db, const Rollup& rollup) {
  if (rollup.has_outlived_source()) return rollup;
  const SourceTable& source = require_source(rollup);
  Columns columns = rollup.definition.columns;
  for (Column& column : columns) {
    column.type = find_column(source.table.columns, source.names.columns.at(column.name))->type;
  }
  return {
      .about = rollup.about, .definition = read_definition(db, rollup.about.text, columns), .source = source};
}

std::optional<std::string> problem_with_source(const Rollup& rollup) {
  if (!rollup.source) {
    return fill(
        "its source {table} is missing; make that table and call {refresh}, or name another with "
        "rollup_replace",
        {{"table", rollup.about.last_names.table},
         {"refresh", rollup.about.suggested_call("rollup_refresh")}});
  }
  for (const auto& [original_name, name] : rollup.source->names.columns) {
    if (find_column(rollup.source->table.columns, name) != nullptr) continue;
    return fill("its source {table} has no column {column}; give it a new query with rollup_replace",
                {{"table", rollup.source->table.name}, {"column", name}});
  }
  return {};
}

const SourceTable& require_source(const Rollup& rollup) {
  if (const auto problem = problem_with_source(rollup)) {
    fail(Fault::bad_value, rollup.about.name, " is stale: ", *problem);
  }
  return *rollup.source;
}

}  // namespace ballpark::sqlite

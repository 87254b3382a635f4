#include <algorithm>

#include "rollup/schema/group_sql.hpp"
#include "rollup/schema/objects.hpp"
#include "rollup/upkeep/upkeep.hpp"
#include "sql/rollup/refusals.hpp"
#include "sql/rollup/replacement.hpp"

namespace ballpark::sqlite {
namespace {

const ViewColumn* find_view_column(const Definition& definition, std::string_view name) {
  const auto name_in = [](const ViewColumn& column) { return lower_case(column.name); };
  const auto found = std::ranges::find(definition.view_columns, lower_case(name), name_in);
  return found == definition.view_columns.end() ? nullptr : &*found;
}

// A column of `stored`, or an expression over those.
struct StoredValue {
  std::string sql = {};         // what it holds: a key's expression or a partial aggregate's call
  std::string select = "NULL";  // how to read it
  std::string lacks =
      {};  // of a partial aggregate: gives '1' if its output is unknown in the group, or else '0'
};

// The keys and then the partial aggregates, with the source's columns as they are called now.
std::vector<StoredValue> stored_values_of(const Rollup& rollup) {
  const auto& current = (rollup.source ? rollup.source->names : rollup.about.last_names).columns;
  const auto renamed = [&](const Token& token) {
    const auto found =
        token.type == Token::Type::quoted_name ? current.find(token.unquoted()) : current.end();
    return found == current.end() ? std::string(token.text) : quoted_name(found->second);
  };
  std::vector<StoredValue> values;
  for (const GroupKey& key : rollup.definition.keys)
    values.push_back({join(tokens_of(key.expression), renamed, " "), quoted_name(key.column.name)});
  for (const StoredPartial& partial : rollup.definition.partials) {
    values.push_back({join(tokens_of(partial.call), renamed, " "), quoted_name(partial.column),
                      fill("coalesce(substr(ballpark_lacks, {number}, 1), '0')",
                           {{"number", std::to_string(partial.output + 1)}})});
  }
  return values;
}

// The positions in that list of the column's key, or of its partial aggregates.
std::vector<size_t> positions_of(const Definition& definition, const ViewColumn& column) {
  if (column.is_key) return {column.position};
  std::vector<size_t> positions = definition.outputs[column.position].partials;
  for (size_t& position : positions) position += definition.keys.size();
  return positions;
}

bool differs_only_in_lost_columns(std::string_view old_sql, std::string_view new_sql,
                                  const Table& new_source) {
  const auto corresponds = [&](const Token& was, const Token& is) {
    const bool is_lost =
        was.type == Token::Type::quoted_name && find_column(new_source.columns, was.unquoted()) == nullptr;
    return is_same_sql(was.text, is.text) || (is_lost && is.type == Token::Type::quoted_name);
  };
  return std::ranges::equal(tokens_of(old_sql), tokens_of(new_sql), corresponds);
}

// avg(x) stores total(x), which follows from what sum(x) stores. The reverse is not so: a total is rounded.
void add_totals_of_sums(const Definition& definition, std::vector<StoredValue>& values) {
  for (const RollupOutput& output : definition.outputs) {
    if (output.rule->answer != AnswerKind::sum) continue;
    const StoredValue sum = values[definition.keys.size() + output.partials[value_partial]];
    const StoredValue count = values[definition.keys.size() + output.partials[count_partial]];
    values.push_back({"total" + sum.sql.substr(output.rule->partial_aggregate.size()),
                      fill("CASE WHEN {count} = 0 THEN 0.0 ELSE CAST({sum} AS REAL) END",
                           {{"count", count.select}, {"sum", sum.select}}),
                      sum.lacks});
    values.push_back(count);
  }
}

// sum(x) and avg(x) both store count(x), and a group may know only one of them.
StoredValue count_where_known(const Definition& definition, std::span<const StoredValue> values,
                              StoredValue count) {
  const StoredValue first = count;
  for (const RollupOutput& output : definition.outputs) {
    if (!output.rule->counts_values()) continue;
    const StoredValue& other = values[definition.keys.size() + output.partials[count_partial]];
    if (other.select == first.select || normalized_sql(other.sql) != normalized_sql(first.sql)) continue;
    count.select = fill("CASE {lacks} WHEN '0' THEN {other} ELSE {count} END",
                        {{"lacks", other.lacks}, {"other", other.select}, {"count", count.select}});
    count.lacks = fill("min({other}, {count})", {{"other", other.lacks}, {"count", count.lacks}});
  }
  return count;
}

// What each key and partial aggregate of `next` is copied from: a value of the old `stored`, or NULL.
std::vector<StoredValue> find_sources(const Rollup& old, const Rollup& next) {
  std::vector<StoredValue> old_values = stored_values_of(old);
  std::vector<StoredValue> new_values = stored_values_of(next);
  std::vector<StoredColumns::ViewColumn> old_columns;
  std::vector<StoredColumns::ViewColumn> new_columns;
  for (const ViewColumn& column : next.definition.view_columns) {
    new_columns.push_back({.name = column.name, .place = positions_of(next.definition, column)[0]});
  }
  for (const ViewColumn& column : old.definition.view_columns) {
    const std::vector<size_t> positions = positions_of(old.definition, column);
    const ViewColumn* const same_named = find_view_column(next.definition, column.name);
    old_columns.push_back(
        {.name = (same_named != nullptr ? *same_named : column).name, .place = positions[0]});
    if (same_named == nullptr) continue;
    // A new source, or one that a migration rebuilt, may have the same values under another name. Only
    // this column is read so: to the others, that name may be one that the old source had too.
    const std::vector<size_t> new_positions = positions_of(next.definition, *same_named);
    const auto corresponds = [&](size_t from, size_t to) {
      return differs_only_in_lost_columns(old_values[from].sql, new_values[to].sql, next.source->table);
    };
    if (!std::ranges::equal(positions, new_positions, corresponds)) continue;
    for (size_t i = 0; i < positions.size(); ++i)
      new_values[new_positions[i]].sql = old_values[positions[i]].sql;
  }
  add_totals_of_sums(old.definition, old_values);

  std::vector<std::string> texts;
  texts.reserve(old_values.size() + new_values.size());
  for (const StoredValue& value : old_values) texts.push_back(normalized_sql(value.sql));
  for (const StoredValue& value : new_values) texts.push_back(normalized_sql(value.sql));
  const std::vector<std::string_view> sql(texts.begin(), texts.end());
  std::vector<int> positions(new_values.size());
  const std::string obstacle = match_stored_columns(
      {std::span(sql).first(old_values.size()), old.definition.keys.size(), old_columns},
      {std::span(sql).last(new_values.size()), next.definition.keys.size(), new_columns}, positions);
  if (!obstacle.empty()) refuse_to_lose_kept_groups(obstacle);
  std::vector<StoredValue> sources(positions.size());
  for (size_t i = 0; i < positions.size(); ++i) {
    if (positions[i] != no_source) sources[i] = old_values[static_cast<size_t>(positions[i])];
  }
  for (const RollupOutput& output : next.definition.outputs) {
    StoredValue& source = sources[next.definition.keys.size() + output.partials[value_partial]];
    if (output.rule->answer == AnswerKind::value_or_zero && !source.lacks.empty())
      source = count_where_known(old.definition, old_values, source);
  }
  return sources;
}

// A SELECT from the old `stored`, as {insert_into_stored} takes it for the new.
std::string kept_groups_for(const Rollup& old, const Rollup& next) {
  std::vector<StoredValue> sources = find_sources(old, next);
  std::vector<std::string> lacks;
  for (const RollupOutput& output : next.definition.outputs) {
    const auto partials =
        std::span(sources).subspan(next.definition.keys.size() + output.partials[0], output.partials.size());
    const bool has_source = !partials[value_partial].lacks.empty();
    // A sum does not say which of its values were inexact, so take it that all were.
    if (has_source && partials.size() > inexact_partial && partials[inexact_partial].lacks.empty())
      partials[inexact_partial] = partials[count_partial];
    lacks.push_back(has_source ? partials[value_partial].lacks : "'1'");
  }
  return rollup_sql(old, "SELECT 1, nullif({lacks}, '{none}'), {values} FROM {stored} WHERE ballpark_kept",
                    {{"lacks", join(lacks, std::identity(), " || ")},
                     {"none", std::string(lacks.size(), '0')},
                     {"values", join(sources, std::mem_fn(&StoredValue::select))}});
}

bool keeps_every_column(const Definition& old, const Definition& next) {
  return std::ranges::all_of(old.view_columns, [&](const ViewColumn& column) {
    return find_view_column(next, column.name) != nullptr;
  });
}

// A broken view would stop every ALTER TABLE ... RENAME in the database.
std::vector<QualifiedName> working_views(sqlite3* db, const About& about) {
  std::vector<QualifiedName> views;
  for (const std::string& schema : schema_names(db)) {
    if (schema != about.schema && schema != "temp") continue;
    for (const Row& view : read_schema(db, schema, "name", "type = 'view'")) {
      if (!prepare_error(db, "SELECT * FROM " + name_of(schema, view[0])))
        views.push_back({.schema = schema, .name = view[0]});
    }
  }
  return views;
}

}  // namespace

void copy_kept_groups(sqlite3* db, Transaction& transaction, const Rollup& old, const Rollup& next) {
  store_changes_of_kept_groups(db, old);
  const std::string kept_groups = has_kept_groups(db, old) ? kept_groups_for(old, next) : "";
  replace_parts(db, transaction, next, kept_groups);
  if (has_rows(db, rollup_sql(next, "SELECT 1 FROM {stored} GROUP BY {key_columns} HAVING count(*) > 1"))) {
    refuse_to_lose_kept_groups("keys that differed would be equal");
  }
}

void replace_definition(sqlite3* db, Transaction& transaction, const Rollup& old, const Rollup& next) {
  const std::vector<QualifiedName> views = working_views(db, old.about);
  // That drops the user's INSTEAD OF triggers, as one that names a lost column would stop every rename too.
  if (!keeps_every_column(old.definition, next.definition)) drop_view(db, old.about);
  copy_kept_groups(db, transaction, old, next);
  for (const QualifiedName& view : views) {
    if (const auto error = prepare_error(db, "SELECT * FROM " + name_of(view.schema, view.name))) {
      fail(Fault::bad_parameter, "the view ", view.name, " would break (", *error,
           "); drop it first, or add columns only at the end");
    }
  }
}

}  // namespace ballpark::sqlite

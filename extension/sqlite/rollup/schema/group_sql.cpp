#include "rollup/schema/group_sql.hpp"

namespace ballpark::sqlite {

std::string rollup_sql(const Rollup& rollup, std::string_view pattern,
                       std::initializer_list<Placeholder> values) {
  const Definition& definition = rollup.definition;
  return fill(pattern, values, [&](std::string_view name) -> std::optional<std::string> {
    if (name == "stored") return rollup.about.part(parts::stored);
    if (name == "queue") return rollup.about.part(parts::pending);
    if (name == "state") return rollup.about.part(parts::state);
    if (name == "view") return rollup.about.part(parts::view);
    if (name == "source") return source_rows(rollup);
    if (name == "stored_rowid") return std::string(stored_rowid(definition));
    if (name == "queue_rowid") return std::string(queue_rowid(definition));
    if (name == "change") return std::string(change_column);
    if (name == "is_removal") return std::string(is_removal);
    if (name == "condition") return definition.condition;
    if (name == "key_expressions") return each_key(definition, "{expression}");
    if (name == "key_columns") return each_key(definition, "{column}");
    if (name == "key_aliases") return each_key(definition, "{alias}");
    if (name == "key_numbers") return each_key(definition, "{number}");
    if (name == "aliased_keys") return each_key(definition, "{expression} AS {alias}");
    if (name == "partial_calls") return each_partial(definition, "{call}");
    if (name == "partial_columns") return each_partial(definition, "{column}");
    if (name == "no_partials") return each_partial(definition, "NULL");
    if (name == "row_count") return for_partial(definition, 0, "{column}");
    if (name == "changed_groups") return changed_groups(rollup);
    if (name == "kept_if_new") return rollup.about.kind().keeps_new_groups ? "1" : "0";
    // To be followed by rows of those columns.
    if (name == "insert_into_stored")
      return rollup_sql(
          rollup, "INSERT INTO {stored}(ballpark_kept, ballpark_lacks, {key_columns}, {partial_columns})");
    return {};
  });
}

std::string for_key(const Definition& definition, size_t position, std::string_view pattern) {
  const GroupKey& key = definition.keys[position];
  return fill(pattern, {{"expression", '(' + key.expression + ')'},
                        {"alias", "ballpark_key_" + std::to_string(position)},
                        {"column", quoted_name(key.column.name)},
                        {"collation", quoted_name(key.column.type.collation)},
                        {"number", std::to_string(position + 1)}});
}

std::string each_key(const Definition& definition, std::string_view pattern, std::string_view separator) {
  return join_numbered(
      definition.keys.size(), [&](size_t position) { return for_key(definition, position, pattern); },
      separator);
}

std::string for_partial(const Definition& definition, size_t position, std::string_view pattern) {
  const StoredPartial& partial = definition.partials[position];
  return fill(pattern, {{"call", partial.call},
                        {"alias", "ballpark_partial_" + std::to_string(position)},
                        {"column", quoted_name(partial.column)},
                        {"number", std::to_string(position + 1)}});
}

std::string each_partial(const Definition& definition, std::string_view pattern) {
  return join_numbered(definition.partials.size(),
                       [&](size_t position) { return for_partial(definition, position, pattern); });
}

std::string_view stored_rowid(const Definition& definition) {
  Columns columns;
  for (const ViewColumn& column : definition.view_columns) columns.push_back({.name = column.name});
  return name_of_rowid(columns);
}

std::string_view queue_rowid(const Definition& definition) { return name_of_rowid(definition.columns); }

std::string is_stored_group_of(const Definition& definition, std::string_view subquery) {
  return each_key(definition, std::string("ballpark_stored.{column} IS ").append(subquery).append(".{alias}"),
                  " AND ");
}

// IN finds no NULL, so NULL stands as 0 on both sides. Inside CASE, SQLite does not search the set for a NULL
// at each miss.
std::string may_be_among(const Definition& definition, std::string_view subquery) {
  return fill("CASE WHEN ({expressions}) IN (SELECT {aliases} FROM {subquery}) THEN 1 END",
              {{"expressions", each_key(definition, "coalesce({expression}, 0) COLLATE {collation}")},
               {"aliases", each_key(definition, "coalesce({alias}, 0) COLLATE {collation}")},
               {"subquery", subquery}});
}

std::string source_rows(const Rollup& rollup, std::string_view ending, bool with_rowid) {
  const SourceTable& source = require_source(rollup);
  const auto renamed = [](const auto& column) {
    return fill(", ballpark_source.{name} AS {original_name}",
                {{"name", quoted_name(column.second)}, {"original_name", quoted_name(column.first)}});
  };
  return fill("(SELECT {row} AS ballpark_row{columns} FROM {table} AS ballpark_source {ending})",
              {{"row", with_rowid ? name_of_rowid(source.table.columns) : "1"},
               {"ending", ending},
               {"columns", join(source.names.columns, renamed, "")},
               {"table", name_of(source.table.schema, source.table.name)}});
}

std::string count_groups(const Definition& definition, std::string_view from, std::string_view condition) {
  // To group by a constant, SQLite would sort every row.
  return fill(definition.has_keys
                  ? "SELECT {keys}, {partials} FROM {from} WHERE ({own}) AND {condition} GROUP BY {numbers}"
                  : "SELECT * FROM (SELECT {keys}, {partials} FROM {from} WHERE ({own}) AND {condition}) "
                    "WHERE ballpark_partial_0 > 0",
              {{"keys", each_key(definition, "{expression} AS {alias}")},
               {"partials", each_partial(definition, "{call} AS {alias}")},
               {"from", from},
               {"own", definition.condition},
               {"condition", condition},
               {"numbers", each_key(definition, "{number}")}});
}

std::string count_one_group(const Rollup& rollup) {
  const Definition& definition = rollup.definition;
  return rollup_sql(
      rollup, "SELECT {partial_calls} FROM {source} WHERE ({condition}) AND {has_keys}",
      {{"has_keys", definition.has_keys ? each_key(definition, "{expression} IS ?{number}", " AND ") : "1"}});
}

void check_group_remains(const Rollup& rollup, const OwnedValues& partials) {
  if (sqlite3_value_int64(partials[0].get()) > 0) return;
  fail(Fault::bad_value, "a group of ", rollup.about.name,
       " was deleted in the middle of this read; fetch all rows before you write to its source");
}

void name_group_in(SqlFailure& failure, sqlite3* db, const Rollup& rollup, std::span<const OwnedValue> keys) {
  const Definition& definition = rollup.definition;
  PreparedQuery quote(db, "SELECT quote(?)");
  const auto key_and_value = [&](size_t key) {
    quote.bind(1, keys[key].get());
    return (definition.keys[key].column.name + " = ")
        .append(read_text(quote.only_row()[0].get()).value_or(""));
  };
  failure.message += ", in ";
  if (definition.has_keys) {
    failure.message +=
        fill("the group ({keys}) of ", {{"keys", join_numbered(definition.keys.size(), key_and_value)}});
  }
  failure.message += rollup.about.name;
}

bool can_evaluate_queued_keys(sqlite3* db, const Rollup& rollup) {
  return !catch_sql_error([&] {
    run(db, rollup_sql(rollup, "SELECT {counts} FROM {queue} WHERE {condition}",
                       {{"counts", each_key(rollup.definition, "count({expression})")}}));
  });
}

bool has_kept_groups(sqlite3* db, const Rollup& rollup) {
  return has_rows(db, rollup_sql(rollup, "SELECT 1 FROM {stored} WHERE ballpark_kept"));
}

std::string changed_groups(const Rollup& rollup, std::string_view among) {
  const Definition& definition = rollup.definition;
  return rollup_sql(rollup, R"((
  SELECT {aliased_keys}, '[' || group_concat({queue_rowid}) || ']' AS ballpark_queued,
    min({change}) AS ballpark_least_change, 2 * sum({change} > 0) - count(*) AS ballpark_least_gain
  FROM {queue} WHERE ({condition}) AND {among} GROUP BY {key_numbers}) AS ballpark_changed
LEFT JOIN {stored} AS ballpark_stored ON {is_same})",
                    {{"among", among}, {"is_same", is_stored_group_of(definition, "ballpark_changed")}});
}

}  // namespace ballpark::sqlite

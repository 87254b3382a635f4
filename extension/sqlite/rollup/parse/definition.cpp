#include "rollup/parse/definition.hpp"

#include <algorithm>
#include <charconv>

#include "rollup/parse/expressions.hpp"
#include "sql/rollup/parts.hpp"
#include "sql/rollup/refusals.hpp"

namespace ballpark::sqlite {
namespace {

struct SelectItem {
  std::string name;
  std::string expression;
};

class DefinitionReader {
 public:
  DefinitionReader(sqlite3* db, const DefinitionText& text, const Columns& columns, std::string_view alias)
      : db_(db), columns_(columns), immutability_(db, columns), from_(row_of_nulls(text, alias)) {
    definition_.outputs.push_back(
        {.rule = find_output_rule(Engine::sqlite, "count"), .call = "count(*)", .partials = {0}});
    definition_.partials.push_back(
        {.column = row_count_column(!text.query.empty()), .call = "count(*)", .output = 0});
  }

  Definition read_select_lists(const DefinitionText& text) {
    for (const SelectItem& key : read_items(text.keys)) add_key(key);
    definition_.view_columns.push_back({.name = "row_count", .is_key = false, .position = 0});
    for (const SelectItem& output : read_items(text.sketches)) add_output_column(output);
    return finish();
  }

  Definition read_query(const Clauses& clauses) {
    const std::vector<SelectItem> items = read_items(clauses.select_list);
    const std::vector<std::string> grouped = read_group_by(clauses.group_by, items);
    for (const SelectItem& item : items) {
      const auto is_item = [&](const std::string& term) { return is_same_sql(term, item.expression); };
      if (std::ranges::any_of(grouped, is_item)) {
        add_key(item);
      } else {
        add_output_column(item);
      }
    }
    for (const std::string& term : grouped) {
      const auto is_term = [&](const GroupKey& key) { return is_same_sql(term, key.expression); };
      if (std::ranges::none_of(definition_.keys, is_term)) refuse_as_hidden_key();
    }
    if (!clauses.where.empty()) {
      definition_.condition = resolved(tokens_of(clauses.where), items);
      immutability_.check(definition_.condition, "WHERE");
    }
    definition_.has_row_when_empty = grouped.empty();
    return finish();
  }

 private:
  // A subquery to prepare expressions against. It has a rowid, so that we refuse that, with a reason.
  std::string row_of_nulls(const DefinitionText& text, std::string_view alias) const {
    const std::string sql = lower_case(text.query + text.keys + text.sketches);
    std::string nulls = "NULL AS ballpark_row";
    for (const Column& column : columns_) {
      const bool may_be_read = sql.find(lower_case(column.name)) != std::string::npos ||
                               column.name.find_first_of("\"`") != std::string::npos;
      if (may_be_read) nulls += ", NULL AS " + quoted_name(column.name);
    }
    for (const std::string_view rowid : {"rowid", "oid", "_rowid_"}) {
      if (find_column(columns_, rowid) == nullptr) nulls.append(", NULL AS ").append(rowid);
    }
    return fill("(SELECT {nulls}) AS {alias}", {{"nulls", nulls}, {"alias", quoted_name(alias)}});
  }

  // As in SQLite, a name is a column, or else a result column's alias, or else in double quotes a string.
  std::string resolved(Tokens expression, const std::vector<SelectItem>& items = {}) const {
    if (split_at_commas(expression).size() != 1) refuse_as_no_query();
    std::string from = from_;
    for (const SelectItem& item : items) {
      if (find_column(columns_, item.name) == nullptr)
        from += fill(", (SELECT NULL AS {name})", {{"name", quoted_name(item.name)}});
    }
    prepare(db_,
            fill("SELECT ({expression}) FROM {from}", {{"expression", text_of(expression)}, {"from", from}}));
    const std::string text =
        replace_names(db_, from, expression, [&](const Token& name) -> std::optional<std::string> {
          if (const Column* const column = find_column(columns_, name.unquoted()))
            return quoted_name(column->name);
          for (const SelectItem& item : items) {
            if (is_name_of(name, item.name)) return '(' + item.expression + ')';
          }
          if (name.text.starts_with('"')) return quoted_text(name.unquoted());
          return {};
        });
    return std::string(text_of(without_parentheses(tokens_of(text))));
  }

  std::vector<SelectItem> read_items(std::string_view list) const {
    const std::vector<Token> tokens = tokens_of(list);
    std::vector<SelectItem> items;
    for (Tokens item : split_at_commas(tokens)) {
      if (item.back().is("*")) refuse_as_no_output(Engine::sqlite, "*");
      const Statement named =
          prepare(db_, fill("SELECT {item} FROM {from}", {{"item", text_of(item)}, {"from", from_}}));
      const char* const name = sqlite3_column_name(named.get(), 0);
      if (name == nullptr) throw std::bad_alloc();
      if (item.size() > 1 && item.back().unquoted() == name && !item[item.size() - 2].is(".") &&
          !item.back().is(")")) {
        item = item.first(item.size() - (item[item.size() - 2].is("as") ? 2 : 1));
      }
      items.push_back({.name = name, .expression = resolved(item)});
    }
    return items;
  }

  std::vector<std::string> read_group_by(std::string_view list, const std::vector<SelectItem>& items) const {
    const std::vector<Token> tokens = tokens_of(list);
    std::vector<std::string> terms;
    for (const Tokens term : split_at_commas(tokens)) {
      const std::string_view text = text_of(without_parentheses(term));
      size_t position = 0;
      if (std::from_chars(text.data(), text.data() + text.size(), position).ptr !=
          text.data() + text.size()) {
        terms.push_back(resolved(term, items));
      } else if (position >= 1 && position <= items.size()) {
        terms.push_back(items[position - 1].expression);
      } else {
        fail(Fault::bad_parameter, "GROUP BY ", text, " is not in the select list");
      }
    }
    return terms;
  }

  void add_key(const SelectItem& item) {
    immutability_.check(item.expression, item.name);
    definition_.view_columns.push_back(
        {.name = item.name, .is_key = true, .position = definition_.keys.size()});
    definition_.keys.push_back({.column = {.name = item.name, .type = type_of(item.expression, columns_)},
                                .expression = item.expression});
  }

  void add_output_column(const SelectItem& item) {
    const size_t position = add_output(db_, immutability_, columns_, item.expression, item.name, definition_);
    definition_.view_columns.push_back({.name = item.name, .is_key = false, .position = position});
  }

  Definition finish() {
    std::vector<std::string_view> column_names;
    for (const ViewColumn& column : definition_.view_columns) column_names.emplace_back(column.name);
    check_column_names(column_names);

    const std::string expressions =
        fill("{keys}, {outputs}, {condition}",
             {{"keys", join(definition_.keys, std::mem_fn(&GroupKey::expression))},
              {"outputs", join(definition_.outputs, std::mem_fn(&RollupOutput::call))},
              {"condition", definition_.condition}});
    for (const Column& column : columns_) {
      if (reads_column(expressions, column))
        definition_.columns.push_back({.name = column.name, .type = column.type});
    }
    definition_.has_keys = !definition_.keys.empty();
    if (!definition_.has_keys) {
      definition_.keys.push_back({.column = {.name = std::string(whole_table_key)}, .expression = "0"});
    }
    return std::move(definition_);
  }

  sqlite3* db_;
  const Columns& columns_;
  ImmutabilityCheck immutability_;
  std::string from_;
  Definition definition_;
};

}  // namespace

Definition read_definition(sqlite3* db, const DefinitionText& text, const Columns& columns) {
  if (text.query.empty()) return DefinitionReader(db, text, columns, text.source).read_select_lists(text);
  const Clauses clauses = clauses_of(text.query);
  return DefinitionReader(db, text, columns, clauses.alias).read_query(clauses);
}

}  // namespace ballpark::sqlite

#include "definition.hpp"

#include <algorithm>

#include "immutable.hpp"

namespace ballpark::sqlite {
namespace {

using namespace rollup;

// SQLite's rules: a column keeps its collation through parentheses, + and CAST, and the first COLLATE wins.
Column column_of_key(Tokens key, const Table& table) {
  Column column{"", "", "BINARY", ""};
  Tokens bare = key;
  while (bare.size() > 1) {
    if (bare[0].is("(") && first_parentheses(bare).after.empty()) {
      bare = first_parentheses(bare).inside;
    } else if (bare[0].is("cast") && first_parentheses(bare).after.empty()) {
      bare = first_parentheses(bare).inside;
      while (!bare.empty() && !bare.back().is("as")) bare = bare.first(bare.size() - 1);
      if (!bare.empty()) bare = bare.first(bare.size() - 1);
    } else if (bare[0].is("+") || bare[0].is(".") || bare[1].is(".")) {
      bare = bare.subspan(1);
    } else {
      break;
    }
  }
  if (const Column* plain = bare.size() == 1 ? table.column_named(bare[0]) : nullptr) {
    column.collation = plain->collation;
    if (!has(key, "cast")) column.type = plain->type;
  }
  const auto collate = std::ranges::find_if(key, [](const Token& token) { return token.is("collate"); });
  if (key.end() - collate > 1) column.collation = collate[1].unquoted();
  return column;
}

}  // namespace

std::vector<Column> columns_used(const About& about, const Table& source) {
  const std::string lists = about.keys + '\n' + about.sketches;
  const std::vector<Token> tokens = tokens_of(lists);
  std::vector<Column> used;
  for (const Column& column : source.columns) {
    if (std::ranges::any_of(tokens, [&](const Token& token) { return names(token, column.name); })) {
      used.push_back(column);
    }
  }
  if (used.empty()) used.push_back(source.columns[0]);
  return used;
}

Definition::Definition(sqlite3* db, About about)
    : db_(db),
      about_(std::move(about)),
      pending_(read_table(db, about_.schema, about_.name + std::string(parts::pending))) {
  const std::vector<Token> keys = tokens_of(about_.keys);
  const std::vector<Token> sketches = tokens_of(about_.sketches);
  for (const Tokens item : items_of(keys)) add_key(item);
  for (const Tokens item : items_of(sketches)) add_sketch(item);
  if (keys_.empty()) {
    key_columns_.push_back({std::string(whole_table.name), "", "BINARY", ""});
    keys_.push_back({whole_table.name, whole_table.expression, "BINARY"});
  }
  check_output_names(plan());
}

Output Definition::read_output(Tokens& item) {
  const Statement named = prepare(db_, fill("SELECT {item} FROM {pending} AS {source}",
                                            {{"item", text_of(item)},
                                             {"pending", name_of(about_.schema, pending_.name)},
                                             {"source", quoted_name(about_.source)}}));
  const char* const name = sqlite3_column_name(named.get(), 0);
  if (name == nullptr) throw std::bad_alloc();
  if (item.size() > 1 && item.back().unquoted() == name && !item[item.size() - 2].is(".")) {
    item = item.first(item.size() - (item[item.size() - 2].is("as") ? 2 : 1));
  }
  check_immutable(db_, item, pending_, name);
  return {texts_.emplace_back(name), text_of(item)};
}

void Definition::add_key(Tokens item) {
  Output key = read_output(item);
  Column& column = key_columns_.emplace_back(column_of_key(item, pending_));
  column.name = key.name;
  key.collation = texts_.emplace_back(quoted_name(column.collation));
  key.expression = texts_.emplace_back(
      fill("({key}) COLLATE {collation}", {{"key", key.expression}, {"collation", key.collation}}));
  keys_.push_back(key);
}

void Definition::add_sketch(Tokens item) {
  const Output sketch = read_output(item);
  const Aggregate* const aggregate = sketch_aggregate(lower_case(item[0].unquoted()));
  const auto [inside, after] = first_parentheses(item);
  const bool ends_with_call =
      after.empty() || (after[0].is("filter") && first_parentheses(after).after.empty());
  if (aggregate == nullptr || inside.empty() || !item[1].is("(") || !ends_with_call) {
    refuse_as_no_sketch(sketch.name);
  }
  if (inside[0].is("distinct") || has(inside, "order")) refuse_as_unmergeable(sketch.name);

  // One row of NULLs shows a bad parameter now, and not at the first read.
  std::string arguments;
  int place = 0;
  for (const Tokens argument : items_of(inside)) {
    const bool is_parameter = place++ >= aggregate->input_count();
    if (is_parameter &&
        std::ranges::any_of(argument, [&](const Token& token) { return pending_.column_named(token); })) {
      refuse_as_unmergeable(sketch.name);
    }
    arguments.append(place == 1 ? "" : ", ").append(is_parameter ? text_of(argument) : "NULL");
  }
  run(db_,
      fill("SELECT {aggregate}({arguments})", {{"aggregate", aggregate->name}, {"arguments", arguments}}));
  sketches_.push_back(sketch);
}

}  // namespace ballpark::sqlite

#include "sql/rollup/statements.hpp"

#include "sql/json_text.hpp"
#include "sql/rollup/sql_text.hpp"

namespace ballpark::rollup {
namespace {

std::string column(const Output& output) { return quoted_name(output.name); }

std::string named_expression(const Output& output) {
  return fill("{expression} AS {name}", {{"expression", output.expression}, {"name", column(output)}});
}

// There may be no sketches, so each brings its own comma.
template <class Write>
std::string after_commas(std::span<const Output> outputs, Write write) {
  return join(
      outputs, [&](const Output& output) { return ", " + write(output); }, "");
}

std::string key_places(const Plan& plan) {
  size_t place = 0;
  return join(plan.keys, [&](const Output& /*key*/) { return std::to_string(++place); });
}

std::string changed_groups_after_prelude(const Plan& plan, const Dialect& dialect) {
  const auto merged = [&](const Output& sketch) {
    return fill("{merge}({sketch})", {{"merge", dialect.merge}, {"sketch", column(sketch)}});
  };
  return fill(R"(SELECT {keys}, CAST(sum(row_count) AS bigint){merges}
FROM (SELECT * FROM {stored} WHERE {has_pieces} UNION ALL SELECT * FROM {pieces}) AS parts
WHERE NOT {is_marked} GROUP BY {places}{and}{recount})",
              {{"keys", key_names(plan)},
               {"merges", after_commas(plan.sketches, merged)},
               {"stored", name_of(plan, parts::stored)},
               {"has_pieces", is_among(plan, dialect, &Output::name, dialect.pieces)},
               {"pieces", dialect.pieces},
               {"is_marked", is_among(plan, dialect, &Output::name, dialect.marked)},
               {"places", key_places(plan)},
               {"and", dialect.recount.empty() ? "" : "\nUNION ALL "},
               {"recount", dialect.recount}});
}

}  // namespace

std::string key_names(const Plan& plan) { return join(plan.keys, column); }

std::string key_outputs(const Plan& plan) { return join(plan.keys, named_expression); }

std::string count_groups(const Plan& plan, std::string_view from) {
  return fill("SELECT {keys}, count(*) AS row_count{sketches} FROM {from} GROUP BY {places}",
              {{"keys", key_outputs(plan)},
               {"sketches", after_commas(plan.sketches, named_expression)},
               {"from", from},
               {"places", key_places(plan)}});
}

// Inside CASE, both engines look the key up in a set that they build once. PostgreSQL would otherwise plan a
// join from statistics that are always old, and SQLite would search the whole set for a NULL at each miss.
std::string is_among(const Plan& plan, const Dialect& dialect, std::string_view Output::*key,
                     std::string_view relation) {
  const auto comparable = [&](std::string_view Output::*form) {
    return join(plan.keys, [&](const Output& output) {
      const std::string value = form == &Output::name ? column(output) : std::string(output.*form);
      return value + " IS NULL, " + dialect.never_null(output, value);
    });
  };
  return fill("CASE WHEN ({keys}) IN (SELECT {names} FROM {relation}{filter}) THEN 1 ELSE 0 END = 1",
              {{"keys", comparable(key)},
               {"names", comparable(&Output::name)},
               {"relation", relation},
               {"filter", dialect.key_filter}});
}

std::string changed_groups(const Plan& plan, const Dialect& dialect) {
  return std::string(dialect.prelude) + changed_groups_after_prelude(plan, dialect);
}

std::string is_changed(const Plan& plan, const Dialect& dialect) {
  return fill("({has_pieces} OR {is_marked})",
              {{"has_pieces", is_among(plan, dialect, &Output::name, dialect.pieces)},
               {"is_marked", is_among(plan, dialect, &Output::name, dialect.marked)}});
}

std::string all_groups(const Plan& plan, const Dialect& dialect) {
  const auto sql = [&](std::string_view pattern, std::string_view sketches = {}) {
    return fill(pattern,
                {{"prelude", dialect.prelude},
                 {"shown_keys", plan.keys[0].name == whole_table.name ? "" : key_names(plan) + ", "},
                 {"keys", key_names(plan)},
                 {"sketches", sketches},
                 {"blanks", after_commas(plan.sketches,
                                         [](const Output& s) { return column(s).insert(0, "NULL AS "); })},
                 {"row_id", dialect.row_id},
                 {"stored", name_of(plan, parts::stored)},
                 {"is_changed", is_changed(plan, dialect)},
                 {"changed", changed_groups_after_prelude(plan, dialect)}});
  };
  const auto read_late = [&](const Output& sketch) {
    return sql(
        "coalesce({sketches}, (SELECT {sketches} FROM {stored} WHERE {row_id} = ballpark_row)) AS {sketches}",
        column(sketch));
  };
  if (!dialect.row_id.empty()) {
    return sql(R"({prelude}SELECT {shown_keys}row_count{sketches} FROM (
SELECT {keys}, row_count{blanks}, {row_id} AS ballpark_row FROM {stored} WHERE NOT {is_changed}
UNION ALL SELECT *, NULL FROM ({changed})))",
               after_commas(plan.sketches, read_late));
  }
  return sql(R"({prelude}SELECT {shown_keys}row_count{sketches} FROM (
SELECT * FROM {stored} WHERE NOT {is_changed}
UNION ALL {changed}) AS every_group)",
             after_commas(plan.sketches, column));
}

std::string bytes_in(std::span<const Output> columns) {
  const auto bytes = [](const Output& output) { return " + coalesce(length(" + column(output) + "), 0)"; };
  return std::string(1, '0').append(join(columns, bytes, ""));
}

std::string figures(const Plan& plan, std::string_view pending_bytes) {
  return fill(R"(SELECT (SELECT count(*) FROM {view}),
(SELECT coalesce(sum({stored_bytes}), 0) FROM {stored}) + (SELECT coalesce(sum({pending_bytes}), 0) FROM {pending}),
(SELECT count(*) FROM {pending}) + (SELECT count(*) FROM {marks}))",
              {{"view", name_of(plan, parts::view)},
               {"stored", name_of(plan, parts::stored)},
               {"pending", name_of(plan, parts::pending)},
               {"marks", name_of(plan, parts::marks)},
               {"stored_bytes", bytes_in(plan.sketches)},
               {"pending_bytes", pending_bytes}});
}

Json to_json(Host& host, const Info& info) {
  using Member = std::pair<std::string_view, std::string_view>;
  Bytes json(R"({"name": )", &host);
  append_string(json, info.name);
  for (const auto& [name, text] :
       {Member{"source", info.source}, {"keys", info.keys}, {"sketches", info.sketches}}) {
    append_name(json, name);
    append_string(json, text);
  }
  for (const auto& [name, literal] : {Member{"keep_history", info.keeps_history ? "true" : "false"},
                                      {"groups", info.groups},
                                      {"bytes", info.bytes},
                                      {"pending", info.pending}}) {
    append_name(json, name);
    json += literal;
  }
  json += '}';
  return Json{std::move(json)};
}

}  // namespace ballpark::rollup

#include "rollup/api/report.hpp"

#include <algorithm>

#include "rollup/api/layout_1.hpp"
#include "rollup/schema/group_sql.hpp"
#include "rollup/schema/state.hpp"
#include "sql/rollup/info.hpp"
#include "sql/rollup/refusals.hpp"

namespace ballpark::sqlite {
namespace {

using namespace rollup;

// Of the columns after the given one, or of all if the table lacks it.
int64_t bytes_after(sqlite3* db, const About& about, Part part, std::string_view column) {
  const Columns columns = read_table(db, about.schema, about.unquoted_part(part)).columns;
  const auto found = std::ranges::find(columns, column, &Column::name);
  const auto plus_length = [](const Column& counted) {
    return fill(" + total(length({name}))", {{"name", quoted_name(counted.name)}});
  };
  return select_integer(
      db,
      fill("SELECT 0{lengths} FROM {table}",
           {{"lengths", join(std::span(found == columns.end() ? columns.begin() : found + 1, columns.end()),
                             plus_length, "")},
            {"table", about.part(part)}}));
}

RollupFigures figures_of(sqlite3* db, const About& about) {
  const auto rows_in = [&](Part part) {
    return select_integer(db, "SELECT count(*) FROM " + about.part(part));
  };
  return {.stored_groups = rows_in(parts::stored),
          .pending = rows_in(parts::pending) + (about.layout == layout_of_1_1 ? rows_in(parts::marks) : 0),
          .bytes = bytes_after(db, about, parts::stored, row_count_column(!about.text.query.empty())) +
                   bytes_after(db, about, parts::pending, change_column)};
}

// Nothing if it cannot be read.
std::optional<int64_t> groups_in_view(sqlite3* db, const About& about) {
  std::optional<int64_t> count;
  mistake_of([&] { count = select_integer(db, "SELECT count(*) FROM " + about.part(parts::view)); });
  return count;
}

Health health_in_old_layout(sqlite3* db, const Rollup& rollup) {
  if (has_insert_trigger(db, rollup.about) || (rollup.about.keeps_history && !rollup.source))
    return {.verdict = Health::Verdict::ready};
  return {.verdict = Health::Verdict::stale,
          .problem = problem_with_source(rollup).value_or("its triggers were dropped; call " +
                                                          rollup.about.call_of("rollup_rebuild"))};
}

void fill_in(sqlite3* db, const About& about, RollupReport& report) {
  report.source = about.last_names.table;
  report.figures = figures_of(db, about);
  const Rollup rollup = open_rollup(db, about);
  if (rollup.source) report.source = rollup.source->table.name;
  const bool is_old = about.layout == layout_of_1_1;
  const StateRow state = is_old ? StateRow() : read_state(db, about);
  report.refreshed_at = state.refreshed_at;
  const Health health = is_old ? health_in_old_layout(db, rollup)
                               : health_of(about, state, problem_with_schema(db, rollup, state));
  report.problem = health.problem;
  if (report.problem.empty() && !find_entry(db, about.schema, about.name)) {
    report.problem = "its view was dropped; call " + about.call_of("rollup_rebuild") + " or rollup_drop";
  }
  if (report.problem.empty())
    report.state = health.verdict == Health::Verdict::ready ? status::ready : status::building;
}

}  // namespace

RollupReport report_on(sqlite3* db, const QualifiedName& name) {
  RollupReport report{.name = callable_name(name), .state = "stale"};
  const auto cause = mistake_or_refusal_of([&] {
    const auto about = find_about(db, name);
    if (!about) refuse_as_missing("roll-up", name.name);
    fill_in(db, *about, report);
  });
  if (cause) {
    report.problem = fill("{cause}; mend that, or call {drop} and make it again",
                          {{"cause", *cause},
                           {"drop", About{.schema = name.schema, .name = name.name}.call_of("rollup_drop")}});
  }
  return report;
}

Json describe_rollup(Host& host, sqlite3* db, const About& about) {
  const RollupReport report = report_on(db, {.schema = about.schema, .name = about.name});
  const RollupFigures figures = report.figures ? *report.figures : figures_of(db, about);
  return to_json(host, Description{.name = about.name,
                                   .source = report.source,
                                   .query = about.text.query,
                                   .keys = about.text.keys,
                                   .sketches = about.text.sketches,
                                   .keeps_history = about.keeps_history,
                                   .groups = groups_in_view(db, about).value_or(figures.stored_groups),
                                   .bytes = figures.bytes,
                                   .pending = figures.pending});
}

}  // namespace ballpark::sqlite

// rollup_info, and the table-valued function rollup_list.

#include <algorithm>

#include "rollup/api/api.hpp"
#include "rollup/schema/group_sql.hpp"
#include "sql/rollup/info.hpp"
#include "sql/rollup/refusals.hpp"

namespace ballpark::sqlite {
namespace {

struct RollupFigures {
  int64_t stored_groups;
  int64_t pending;
  int64_t bytes;
};

// An empty text is NULL.
struct RollupReport {
  std::string name;
  std::string source = {};
  std::string state = {};
  std::string problem = {};
  std::optional<RollupFigures> figures = {};
  std::string refreshed_at = {};
};

// The total length of the columns after the given one, or of all if the table lacks it.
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

RollupFigures figures_of(sqlite3* db, const NamedRollup& named) {
  const About& about = named.about();
  return {.stored_groups = named.count_rows(parts::stored),
          .pending = named.count_pending(),
          .bytes = bytes_after(db, about, parts::stored, row_count_column(!about.text.query.empty())) +
                   bytes_after(db, about, parts::pending, change_column)};
}

void complete_report(sqlite3* db, const NamedRollup& named, RollupReport& report) {
  const About& about = named.about();
  report.source = about.last_names.table;
  report.figures = figures_of(db, named);
  const Rollup rollup = named.open();
  if (rollup.source) report.source = rollup.source->table.name;
  report.refreshed_at = named.refreshed_at();
  const Health health = named.health(rollup);
  report.problem = health.problem;
  if (report.problem.empty() && !find_table_or_view(db, about.schema, about.name)) {
    report.problem =
        "its view was dropped; call " + about.suggested_call("rollup_rebuild") + " or rollup_drop";
  }
  if (report.problem.empty())
    report.state = health.verdict == Health::Verdict::ready ? status::ready : status::building;
}

// Reads no row of the source. A broken roll-up is reported as stale, with whatever could be read.
RollupReport report_of(sqlite3* db, const QualifiedName& name) {
  RollupReport report{.name = callable_name(name), .state = "stale"};
  const auto cause = catch_any_error([&] {
    const auto named = find_rollup(db, name);
    if (!named) refuse_as_missing("roll-up", name.name);
    complete_report(db, *named, report);
  });
  if (cause) {
    report.problem =
        fill("{cause}; mend that, or call {drop} and make it again",
             {{"cause", *cause},
              {"drop", About{.schema = name.schema, .name = name.name}.suggested_call("rollup_drop")}});
  }
  return report;
}

struct ListTable : sqlite3_vtab {
  sqlite3* db;
};

struct ListCursor : sqlite3_vtab_cursor {
  std::vector<RollupReport> reports;
  size_t position;
};

ListCursor& list_cursor(sqlite3_vtab_cursor* base) { return *static_cast<ListCursor*>(base); }

int connect_list(sqlite3* db, void* /*data*/, int /*count*/, const char* const* /*arguments*/,
                 sqlite3_vtab** table, char** /*error*/) {
  const int status =
      sqlite3_declare_vtab(db, R"(CREATE TABLE x(name TEXT, source TEXT, state TEXT, problem TEXT,
      groups INTEGER, pending INTEGER, bytes INTEGER, refreshed_at TEXT))");
  if (status != SQLITE_OK) return status;
  // It lists every attached database, which a view in one of them must not be able to see.
  sqlite3_vtab_config(db, SQLITE_VTAB_DIRECTONLY);
  *table = new (std::nothrow) ListTable{{}, db};
  return *table == nullptr ? SQLITE_NOMEM : SQLITE_OK;
}

int start_list(sqlite3_vtab_cursor* base, int /*plan*/, const char* /*plan_name*/, int /*count*/,
               sqlite3_value** /*values*/) {
  ListCursor& cursor = list_cursor(base);
  sqlite3* const db = static_cast<ListTable*>(base->pVtab)->db;
  const auto fail_with = [&](int code, const char* message) {
    sqlite3_free(base->pVtab->zErrMsg);
    base->pVtab->zErrMsg = sqlite3_mprintf("rollup_list: %s", message);
    return code;
  };
  cursor.position = 0;
  cursor.reports.clear();
  try {
    for (const QualifiedName& name : names_of_rollups(db)) cursor.reports.push_back(report_of(db, name));
    return SQLITE_OK;
  } catch (const SqlFailure& failure) {
    return fail_with(failure.code, failure.message.c_str());
  } catch (...) {
    return report(base->pVtab, "rollup_list", current_error());
  }
}

int read_list_column(sqlite3_vtab_cursor* base, sqlite3_context* context, int column) {
  enum Field { name, source, state, problem, groups, pending, bytes, refreshed_at };
  const RollupReport& report = list_cursor(base).reports[list_cursor(base).position];
  const auto return_if_asked = [&](Field field, const std::string& text) {
    if (column == field && !text.empty()) set_text_result(context, text);
  };
  return_if_asked(name, report.name);
  return_if_asked(source, report.source);
  return_if_asked(state, report.state);
  return_if_asked(problem, report.problem);
  return_if_asked(refreshed_at, report.refreshed_at);
  if (!report.figures) return SQLITE_OK;
  if (column == groups) sqlite3_result_int64(context, report.figures->stored_groups);
  if (column == pending) sqlite3_result_int64(context, report.figures->pending);
  if (column == bytes) sqlite3_result_int64(context, report.figures->bytes);
  return SQLITE_OK;
}

// With no xCreate it is an eponymous-only virtual table, and cannot be used in CREATE VIRTUAL TABLE.
constexpr sqlite3_module list_module = [] {
  sqlite3_module methods{};
  methods.xConnect = connect_list;
  methods.xDisconnect = [](sqlite3_vtab* table) {
    delete static_cast<ListTable*>(table);
    return SQLITE_OK;
  };
  methods.xBestIndex = [](sqlite3_vtab* /*table*/, sqlite3_index_info* /*plan*/) { return SQLITE_OK; };
  methods.xOpen = [](sqlite3_vtab* /*table*/, sqlite3_vtab_cursor** cursor) {
    *cursor = new (std::nothrow) ListCursor{};
    return *cursor == nullptr ? SQLITE_NOMEM : SQLITE_OK;
  };
  methods.xClose = [](sqlite3_vtab_cursor* cursor) {
    delete &list_cursor(cursor);
    return SQLITE_OK;
  };
  methods.xFilter = start_list;
  methods.xNext = [](sqlite3_vtab_cursor* cursor) {
    ++list_cursor(cursor).position;
    return SQLITE_OK;
  };
  methods.xEof = [](sqlite3_vtab_cursor* cursor) {
    return list_cursor(cursor).position >= list_cursor(cursor).reports.size() ? 1 : 0;
  };
  methods.xColumn = read_list_column;
  methods.xRowid = [](sqlite3_vtab_cursor* cursor, sqlite3_int64* rowid) {
    *rowid = static_cast<sqlite3_int64>(list_cursor(cursor).position);
    return SQLITE_OK;
  };
  return methods;
}();

}  // namespace

Json describe_rollup(Host& host, sqlite3* db, const NamedRollup& named) {
  const About& about = named.about();
  const RollupReport report = report_of(db, {.schema = about.schema, .name = about.name});
  const RollupFigures figures = report.figures ? *report.figures : figures_of(db, named);
  int64_t groups = figures.stored_groups;
  // If the view cannot be read, that number stands.
  catch_sql_error([&] { groups = named.count_rows(parts::view); });
  return to_json(host, Description{.name = about.name,
                                   .source = report.source,
                                   .query = about.text.query,
                                   .keys = about.text.keys,
                                   .sketches = about.text.sketches,
                                   .keeps_history = about.keeps_history,
                                   .groups = groups,
                                   .bytes = figures.bytes,
                                   .pending = figures.pending});
}

int register_rollup_list(sqlite3* db) {
  return sqlite3_create_module(db, "rollup_list", &list_module, nullptr);
}

}  // namespace ballpark::sqlite

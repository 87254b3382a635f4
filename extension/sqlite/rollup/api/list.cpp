// The table function rollup_list().

#include "rollup/api/report.hpp"
#include "rollup/database/connection.hpp"

namespace ballpark::sqlite {
namespace {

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
  // It tells of every attached database, which a view in one of them has no right to see.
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
    for (const rollup::QualifiedName& name : names_of_rollups(db))
      cursor.reports.push_back(report_on(db, name));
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
  const auto offer_text = [&](Field field, const std::string& text) {
    if (column == field && !text.empty()) set_text_result(context, text);
  };
  offer_text(name, report.name);
  offer_text(source, report.source);
  offer_text(state, report.state);
  offer_text(problem, report.problem);
  offer_text(refreshed_at, report.refreshed_at);
  if (!report.figures) return SQLITE_OK;
  if (column == groups) sqlite3_result_int64(context, report.figures->stored_groups);
  if (column == pending) sqlite3_result_int64(context, report.figures->pending);
  if (column == bytes) sqlite3_result_int64(context, report.figures->bytes);
  return SQLITE_OK;
}

// With no xCreate it is a table function, and cannot be used in CREATE VIRTUAL TABLE.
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

int register_rollup_list(sqlite3* db) {
  return sqlite3_create_module(db, "rollup_list", &list_module, nullptr);
}

}  // namespace ballpark::sqlite

#include "glue.hpp"
#include "topk_parser.hpp"

namespace ballpark::sqlite {
namespace {

enum Column { rank, item, count, error, guaranteed, json };

// SQLite 3.40 scans the right side of a RIGHT JOIN once with its argument held back, and then again with it.
constexpr int argument_held_back = 1;

struct Table : sqlite3_vtab {
  sqlite3* db;
};

struct Cursor : sqlite3_vtab_cursor {
  explicit Cursor(sqlite3* db) : sqlite3_vtab_cursor{}, host(db), parsed_json(&host), rows(&host) {}

  SqliteHost host;
  // As the inner side of an outer join, a cursor is given the same JSON again and again.
  Bytes parsed_json;
  Vector<TopkRow> rows;
  size_t position = 0;
};

Cursor& cursor_of(sqlite3_vtab_cursor* base) { return *static_cast<Cursor*>(base); }

int connect(sqlite3* db, void* /*client*/, int /*count*/, const char* const* /*arguments*/,
            sqlite3_vtab** table, char** /*message*/) {
  const int status = sqlite3_declare_vtab(
      db,
      "CREATE TABLE x(rank INTEGER, item, count INTEGER, error INTEGER, guaranteed INTEGER, json HIDDEN)");
  if (status != SQLITE_OK) return status;
  sqlite3_vtab_config(db, SQLITE_VTAB_INNOCUOUS);
  void* const memory = sqlite3_malloc(sizeof(Table));
  if (memory == nullptr) return SQLITE_NOMEM;
  *table = new (memory) Table{{}, db};
  return SQLITE_OK;
}

int disconnect(sqlite3_vtab* table) {
  sqlite3_free(table);
  return SQLITE_OK;
}

int choose_plan(sqlite3_vtab* /*table*/, sqlite3_index_info* index) {
  bool has_argument = false;
  for (int i = 0; i < index->nConstraint; ++i) {
    const auto& constraint = index->aConstraint[i];
    if (constraint.iColumn != json || constraint.op != SQLITE_INDEX_CONSTRAINT_EQ) continue;
    has_argument = true;
    if (constraint.usable == 0) continue;
    index->aConstraintUsage[i] = {.argvIndex = 1, .omit = 1};
    // Dear enough that a join reads the JSON once, in its outer loop, and indexes the other side.
    index->estimatedCost = 1e9;
    index->estimatedRows = 1000;
    return SQLITE_OK;
  }
  // SQLite also asks about each branch of an OR, without the argument. Only running this plan is an error.
  index->estimatedCost = 1e30;
  if ((index->colUsed >> json & 1U) != 0) index->idxNum = argument_held_back;
  return has_argument ? SQLITE_CONSTRAINT : SQLITE_OK;
}

int open_cursor(sqlite3_vtab* table, sqlite3_vtab_cursor** cursor) {
  void* const memory = sqlite3_malloc(sizeof(Cursor));
  if (memory == nullptr) return SQLITE_NOMEM;
  *cursor = new (memory) Cursor(static_cast<Table*>(table)->db);
  return SQLITE_OK;
}

int close_cursor(sqlite3_vtab_cursor* base) {
  Cursor* const cursor = &cursor_of(base);
  cursor->~Cursor();
  sqlite3_free(cursor);
  return SQLITE_OK;
}

int start_scan(sqlite3_vtab_cursor* base, int plan, const char* /*plan_name*/, int count,
               sqlite3_value** values) {
  if (count == 0 && plan != argument_held_back) {
    return report(base->pVtab, "topk_rows",
                  Error(Fault::bad_parameter, "needs one argument, the top-k JSON"));
  }
  Cursor& cursor = cursor_of(base);
  cursor.position = 0;
  try {
    const std::string_view argument = count == 0 ? "[]" : read_text(values[0]).value_or("[]");
    if (cursor.parsed_json.empty() || argument != cursor.parsed_json) {
      cursor.parsed_json.clear();
      cursor.rows = parse_topk(cursor.host, argument);
      cursor.parsed_json = argument;
    }
    return SQLITE_OK;
  } catch (...) {
    return report(base->pVtab, "topk_rows", current_error());
  }
}

int next_row(sqlite3_vtab_cursor* base) {
  ++cursor_of(base).position;
  return SQLITE_OK;
}

int at_end(sqlite3_vtab_cursor* base) {
  return cursor_of(base).position >= cursor_of(base).rows.size() ? 1 : 0;
}

int rank_of(sqlite3_vtab_cursor* base, sqlite3_int64* rank) {
  *rank = static_cast<sqlite3_int64>(cursor_of(base).position) + 1;
  return SQLITE_OK;
}

void set_item(sqlite3_context* context, const TopkRow& row) {
  if (row.type == KeyType::integer) return sqlite3_result_int64(context, row.integer);
  if (row.type == KeyType::real) return sqlite3_result_double(context, row.real);
  if (row.type == KeyType::blob) {
    return sqlite3_result_blob64(context, row.bytes.data(), row.bytes.size(), SQLITE_TRANSIENT);
  }
  sqlite3_result_text64(context, row.bytes.data(), row.bytes.size(), SQLITE_TRANSIENT, SQLITE_UTF8);
}

int read_column(sqlite3_vtab_cursor* base, sqlite3_context* context, int column) {
  const Cursor& cursor = cursor_of(base);
  const TopkRow& row = cursor.rows[cursor.position];
  if (column == rank) sqlite3_result_int64(context, static_cast<sqlite3_int64>(cursor.position) + 1);
  if (column == item) set_item(context, row);
  if (column == count) sqlite3_result_int64(context, row.count);
  if (column == error) sqlite3_result_int64(context, row.error);
  if (column == guaranteed) sqlite3_result_int(context, row.guaranteed ? 1 : 0);
  if (column == json) {
    sqlite3_result_text64(context, cursor.parsed_json.data(), cursor.parsed_json.size(), SQLITE_TRANSIENT,
                          SQLITE_UTF8);
  }
  return SQLITE_OK;
}

// With no xCreate it is a table function, and cannot be used in CREATE VIRTUAL TABLE.
constexpr sqlite3_module module = [] {
  sqlite3_module methods{};
  methods.xConnect = connect;
  methods.xDisconnect = disconnect;
  methods.xBestIndex = choose_plan;
  methods.xOpen = open_cursor;
  methods.xClose = close_cursor;
  methods.xFilter = start_scan;
  methods.xNext = next_row;
  methods.xEof = at_end;
  methods.xColumn = read_column;
  methods.xRowid = rank_of;
  return methods;
}();

}  // namespace

int register_topk_rows(sqlite3* db) { return sqlite3_create_module(db, "topk_rows", &module, nullptr); }

}  // namespace ballpark::sqlite

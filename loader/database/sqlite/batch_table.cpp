#include "database/sqlite/batch_table.hpp"

#include <sqlite3.h>

#include <new>

namespace ballpark {
namespace {

struct BatchTable : sqlite3_vtab {
  const TokenBatch** current;
};

struct BatchCursor : sqlite3_vtab_cursor {
  const TokenBatch* batch;
  size_t index;
};

BatchCursor& cursor_of(sqlite3_vtab_cursor* cursor) { return *static_cast<BatchCursor*>(cursor); }

int connect(sqlite3* connection, void* current, int /*argc*/, const char* const* /*argv*/,
            sqlite3_vtab** table, char** /*error*/) {
  const int status = sqlite3_declare_vtab(connection, "CREATE TABLE x(position, token)");
  if (status != SQLITE_OK) return status;
  *table = new (std::nothrow) BatchTable{{}, static_cast<const TokenBatch**>(current)};
  return *table != nullptr ? SQLITE_OK : SQLITE_NOMEM;
}

int column(sqlite3_vtab_cursor* base, sqlite3_context* context, int number) {
  const BatchCursor& cursor = cursor_of(base);
  if (number == 0) {
    sqlite3_result_int64(context, cursor.batch->position(cursor.index));
  } else {
    const std::string_view token = cursor.batch->token(cursor.index);
    sqlite3_result_text(context, token.data(), static_cast<int>(token.size()), SQLITE_STATIC);
  }
  return SQLITE_OK;
}

sqlite3_module batch_module() {
  sqlite3_module methods{};
  methods.xConnect = connect;
  methods.xBestIndex = [](sqlite3_vtab*, sqlite3_index_info*) { return SQLITE_OK; };
  methods.xDisconnect = [](sqlite3_vtab* table) {
    delete static_cast<BatchTable*>(table);
    return SQLITE_OK;
  };
  methods.xOpen = [](sqlite3_vtab* table, sqlite3_vtab_cursor** cursor) {
    *cursor = new (std::nothrow) BatchCursor{{}, *static_cast<BatchTable*>(table)->current, 0};
    return *cursor != nullptr ? SQLITE_OK : SQLITE_NOMEM;
  };
  methods.xClose = [](sqlite3_vtab_cursor* cursor) {
    delete &cursor_of(cursor);
    return SQLITE_OK;
  };
  methods.xFilter = [](sqlite3_vtab_cursor* cursor, int, const char*, int, sqlite3_value**) {
    cursor_of(cursor).index = 0;
    return SQLITE_OK;
  };
  methods.xNext = [](sqlite3_vtab_cursor* cursor) {
    ++cursor_of(cursor).index;
    return SQLITE_OK;
  };
  methods.xEof = [](sqlite3_vtab_cursor* base) {
    const BatchCursor& cursor = cursor_of(base);
    return static_cast<int>(cursor.batch == nullptr || cursor.index == cursor.batch->size());
  };
  methods.xColumn = column;
  methods.xRowid = [](sqlite3_vtab_cursor* cursor, sqlite3_int64* row) {
    *row = static_cast<sqlite3_int64>(cursor_of(cursor).index);
    return SQLITE_OK;
  };
  return methods;
}

}  // namespace

int register_batch_table(sqlite3* connection, const TokenBatch** current) {
  static const sqlite3_module methods = batch_module();
  return sqlite3_create_module(connection, "ballpark_batch", &methods, current);
}

}  // namespace ballpark

#include "database/sqlite/batch_table.hpp"

#include <sqlite3.h>

#include <new>

namespace ballpark {
namespace {

struct TokenSource {
  static constexpr const char* schema = "CREATE TABLE x(position, token)";

  static size_t size(const ShownBatch& shown) { return shown.tokens == nullptr ? 0 : shown.tokens->size(); }

  static void give(const ShownBatch& shown, size_t row, size_t column, sqlite3_context* context) {
    if (column == 0) return sqlite3_result_int64(context, shown.tokens->position(row));
    const std::string_view token = shown.tokens->token(row);
    sqlite3_result_text(context, token.data(), static_cast<int>(token.size()), SQLITE_STATIC);
  }
};

struct RowSource {
  // As wide as the widest table that is written.
  static constexpr const char* schema = "CREATE TABLE x(c0, c1, c2, c3, c4, c5, c6, c7, c8, c9)";

  static size_t size(const ShownBatch& shown) { return shown.rows.size(); }

  // With no result, the column is NULL.
  static void give(const ShownBatch& shown, size_t row, size_t column, sqlite3_context* context) {
    if (column >= shown.rows[row].size()) return;
    const Value::Content& value = shown.rows[row][column].content();
    if (const auto* const integer = std::get_if<int64_t>(&value)) {
      sqlite3_result_int64(context, *integer);
    } else if (const auto* const real = std::get_if<double>(&value)) {
      sqlite3_result_double(context, *real);
    } else if (const auto* const text = std::get_if<std::string>(&value)) {
      sqlite3_result_text64(context, text->data(), text->size(), SQLITE_STATIC, SQLITE_UTF8);
    } else if (const auto* const blob = std::get_if<Blob>(&value)) {
      sqlite3_result_blob64(context, blob->bytes.data(), blob->bytes.size(), SQLITE_STATIC);
    }
  }
};

struct BatchTable : sqlite3_vtab {
  const ShownBatch* shown;
};

struct BatchCursor : sqlite3_vtab_cursor {
  ShownBatch shown;
  size_t index;
};

BatchCursor& cursor_of(sqlite3_vtab_cursor* cursor) { return *static_cast<BatchCursor*>(cursor); }

template <class Source>
sqlite3_module batch_module() {
  sqlite3_module methods{};
  methods.xConnect = [](sqlite3* connection, void* shown, int, const char* const*, sqlite3_vtab** table,
                        char**) {
    const int status = sqlite3_declare_vtab(connection, Source::schema);
    if (status != SQLITE_OK) return status;
    *table = new (std::nothrow) BatchTable{{}, static_cast<const ShownBatch*>(shown)};
    return *table != nullptr ? SQLITE_OK : SQLITE_NOMEM;
  };
  methods.xBestIndex = [](sqlite3_vtab*, sqlite3_index_info*) { return SQLITE_OK; };
  methods.xDisconnect = [](sqlite3_vtab* table) {
    delete static_cast<BatchTable*>(table);
    return SQLITE_OK;
  };
  methods.xOpen = [](sqlite3_vtab* table, sqlite3_vtab_cursor** cursor) {
    *cursor = new (std::nothrow) BatchCursor{{}, *static_cast<BatchTable*>(table)->shown, 0};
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
    return static_cast<int>(cursor.index == Source::size(cursor.shown));
  };
  methods.xColumn = [](sqlite3_vtab_cursor* base, sqlite3_context* context, int column) {
    const BatchCursor& cursor = cursor_of(base);
    Source::give(cursor.shown, cursor.index, static_cast<size_t>(column), context);
    return SQLITE_OK;
  };
  methods.xRowid = [](sqlite3_vtab_cursor* cursor, sqlite3_int64* row) {
    *row = static_cast<sqlite3_int64>(cursor_of(cursor).index);
    return SQLITE_OK;
  };
  return methods;
}

}  // namespace

std::string shown_columns(size_t count) {
  std::string list = "c0";
  for (size_t column = 1; column < count; ++column) list.append(", c").append(std::to_string(column));
  return list;
}

int register_batch_tables(sqlite3* connection, ShownBatch& shown) {
  static const sqlite3_module of_tokens = batch_module<TokenSource>();
  static const sqlite3_module of_rows = batch_module<RowSource>();
  const int status = sqlite3_create_module(connection, "ballpark_batch", &of_tokens, &shown);
  return status != SQLITE_OK ? status : sqlite3_create_module(connection, "ballpark_rows", &of_rows, &shown);
}

}  // namespace ballpark

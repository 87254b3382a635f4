#include "rollup/database/connection.hpp"

#include "sql/rollup/parts.hpp"

namespace ballpark::sqlite {
namespace {

void check(sqlite3* db, int status) {
  if (status == SQLITE_NOMEM) throw std::bad_alloc();
  if (status != SQLITE_OK && status != SQLITE_DONE) {
    throw SqlFailure{.code = status, .message = sqlite3_errmsg(db)};
  }
}

}  // namespace

Statement prepare(sqlite3* db, const std::string& sql) {
  sqlite3_stmt* statement = nullptr;
  check(db, sqlite3_prepare_v2(db, sql.c_str(), -1, &statement, nullptr));
  return {statement, sqlite3_finalize};
}

std::vector<Row> run(sqlite3* db, const std::string& sql, std::initializer_list<std::string_view> values) {
  const Statement statement = prepare(db, sql);
  int position = 0;
  for (const std::string_view value : values) {
    const char* const text = value.empty() ? "" : value.data();
    check(db,
          sqlite3_bind_text64(statement.get(), ++position, text, value.size(), SQLITE_STATIC, SQLITE_UTF8));
  }
  std::vector<Row> rows;
  int status = SQLITE_OK;
  while ((status = sqlite3_step(statement.get())) == SQLITE_ROW) {
    Row& row = rows.emplace_back();
    for (int column = 0; column < sqlite3_column_count(statement.get()); ++column) {
      row.emplace_back(read_text(sqlite3_column_value(statement.get(), column)).value_or(""));
    }
  }
  check(db, status);
  return rows;
}

std::optional<std::string> prepare_error(sqlite3* db, const std::string& sql) {
  return catch_sql_error([&] { prepare(db, sql); });
}

bool has_rows(sqlite3* db, const std::string& select) { return !run(db, select + " LIMIT 1").empty(); }

int64_t select_integer(sqlite3* db, const std::string& select) {
  const OwnedValues row = PreparedQuery(db, select).only_row();
  return row.empty() ? 0 : sqlite3_value_int64(row[0].get());
}

std::vector<Row> run_pragma(sqlite3* db, std::string_view schema, std::string_view pragma,
                            std::string_view argument) {
  return run(db, fill("PRAGMA {pragma}({argument})",
                      {{"pragma", name_of(schema, pragma)}, {"argument", quoted_text(argument)}}));
}

bool trusts_schema(sqlite3* db) {
  int is_trusted = 0;
  sqlite3_db_config(db, SQLITE_DBCONFIG_TRUSTED_SCHEMA, -1, &is_trusted);
  return is_trusted != 0;
}

bool is_read_only(sqlite3* db, const std::string& schema) {
  return sqlite3_db_readonly(db, schema.c_str()) == 1 || select_integer(db, "PRAGMA query_only") == 1;
}

std::string quoted_text(std::string_view text) {
  std::string quoted = "'";
  for (const char byte : text) quoted.append(byte == '\'' ? 2 : 1, byte);
  return quoted + '\'';
}

void PreparedQuery::bind(size_t position, int64_t value) {
  sqlite3_reset(statement_.get());
  check(sqlite3_db_handle(statement_.get()),
        sqlite3_bind_int64(statement_.get(), static_cast<int>(position), value));
}

void PreparedQuery::bind(size_t position, const sqlite3_value* value) {
  sqlite3_reset(statement_.get());
  check(sqlite3_db_handle(statement_.get()),
        sqlite3_bind_value(statement_.get(), static_cast<int>(position), value));
}

OwnedValues PreparedQuery::next_row() {
  OwnedValues row;
  const int status = sqlite3_step(statement_.get());
  if (status != SQLITE_ROW) {
    check(sqlite3_db_handle(statement_.get()), status);
    return row;
  }
  const int columns = sqlite3_column_count(statement_.get());
  row.reserve(static_cast<size_t>(columns));
  for (int column = 0; column < columns; ++column) {
    if (!row.emplace_back(sqlite3_value_dup(sqlite3_column_value(statement_.get(), column)))) {
      throw std::bad_alloc();
    }
  }
  return row;
}

OwnedValues PreparedQuery::only_row() {
  OwnedValues row = next_row();
  sqlite3_reset(statement_.get());
  return row;
}

Transaction::Transaction(sqlite3* db)
    : db_(db),
      is_nested_(sqlite3_get_autocommit(db) == 0),
      last_insert_rowid_(sqlite3_last_insert_rowid(db)),
      any_write_(prepare(db, "BEGIN IMMEDIATE")),
      open_read_(prepare(db, "PRAGMA schema_version")) {
  // A transaction that reads first cannot wait for another writer.
  run(db, is_nested_ ? "SAVEPOINT ballpark" : "BEGIN IMMEDIATE");
  sqlite3_step(open_read_.get());
}

Transaction::~Transaction() {
  open_read_.reset();
  const char* const undo = is_nested_ ? "ROLLBACK TO ballpark; RELEASE ballpark" : "ROLLBACK";
  if (!is_committed_ && sqlite3_exec(db_, undo, nullptr, nullptr, nullptr) == SQLITE_INTERRUPT) {
    sqlite3_step(any_write_.get());
  }
  sqlite3_set_last_insert_rowid(db_, last_insert_rowid_);
}

// SQLite drops no table while a read is open.
void Transaction::drop_table(const std::string& quoted_name) {
  const Statement drop = prepare(db_, "DROP TABLE " + quoted_name);
  sqlite3_reset(open_read_.get());
  check(db_, sqlite3_step(drop.get()));
  sqlite3_step(open_read_.get());
}

// CREATE INDEX expires the statements that have not started, and an interrupted connection cannot prepare
// them again. So a statement that counts as a write is kept running meanwhile.
void Transaction::create_index(const std::string& sql) {
  const Statement running_write = prepare(db_, "PRAGMA journal_mode");
  sqlite3_step(running_write.get());
  try {
    run(db_, sql);
    any_write_ = prepare(db_, "BEGIN IMMEDIATE");
  } catch (const SqlFailure&) {
    sqlite3_step(running_write.get());
    throw;
  }
}

void Transaction::commit() {
  run(db_, is_nested_ ? "RELEASE ballpark" : "COMMIT");
  is_committed_ = true;
}

}  // namespace ballpark::sqlite

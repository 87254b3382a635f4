#pragma once

#include <initializer_list>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "glue.hpp"
#include "rollup/database/tokens.hpp"

// Running SQL from inside a SQL function, and passing on its errors.

namespace ballpark::sqlite {

// Keeps SQLite's result code, so that a caller can tell SQLITE_BUSY from an error in the SQL.
struct SqlFailure {
  int code;
  std::string message;

  // The statement or a row is at fault, and not the disk, the memory, a lock or an interrupt.
  bool is_sql_error() const { return code == SQLITE_ERROR; }
};

// Runs `work`. If SQLITE_ERROR ends it, returns the message. Any other failure passes through.
template <class Work>
std::optional<std::string> catch_sql_error(Work work) {
  try {
    work();
    return {};
  } catch (const SqlFailure& failure) {
    if (!failure.is_sql_error()) throw;
    return failure.message;
  }
}

// The same, and also catches the extension's own errors.
template <class Work>
std::optional<std::string> catch_any_error(Work work) {
  try {
    return catch_sql_error(work);
  } catch (const Error& error) {
    if (error.fault() == Fault::cancelled) throw;
    return error.what();
  }
}

using Row = std::vector<std::string>;  // NULL is empty
using Statement = std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)>;

struct FreeValue {
  void operator()(sqlite3_value* value) const { sqlite3_value_free(value); }
};
using OwnedValue = std::unique_ptr<sqlite3_value, FreeValue>;
using OwnedValues = std::vector<OwnedValue>;

inline bool is_null(sqlite3_value* value) { return sqlite3_value_type(value) == SQLITE_NULL; }

Statement prepare(sqlite3* db, const std::string& sql);
// The message with which sqlite3_prepare_v2() rejects the statement, if it does.
std::optional<std::string> prepare_error(sqlite3* db, const std::string& sql);
std::vector<Row> run(sqlite3* db, const std::string& sql,
                     std::initializer_list<std::string_view> values = {});
bool has_rows(sqlite3* db, const std::string& select);
int64_t select_integer(sqlite3* db, const std::string& select);
// Runs a PRAGMA statement, because a table in the file could shadow a function such as pragma_table_info().
std::vector<Row> run_pragma(sqlite3* db, std::string_view schema, std::string_view pragma,
                            std::string_view argument);

bool trusts_schema(sqlite3* db);
bool is_read_only(sqlite3* db, const std::string& schema);

std::string quoted_text(std::string_view text);

// A statement that is run many times, with values of any type.
class PreparedQuery {
 public:
  PreparedQuery(sqlite3* db, const std::string& sql) : statement_(prepare(db, sql)) {}

  // Parameters are numbered from 1. Binding one resets the statement.
  void bind(size_t position, int64_t value);
  void bind(size_t position, const sqlite3_value* value);
  // Empty after the last row.
  OwnedValues next_row();
  // For a statement that gives at most one row.
  OwnedValues only_row();
  // The number of VDBE steps since the last call.
  int take_vm_steps() { return sqlite3_stmt_status(statement_.get(), SQLITE_STMTSTATUS_VM_STEP, 1); }

 private:
  Statement statement_;
};

// A savepoint inside the caller's transaction, or else a transaction. It rolls back unless it is committed.
class Transaction {
 public:
  explicit Transaction(sqlite3* db);
  Transaction(const Transaction&) = delete;
  Transaction& operator=(const Transaction&) = delete;
  ~Transaction();

  // DROP TABLE and CREATE INDEX need these, as each would disturb one of the two statements held below.
  void drop_table(const std::string& quoted_name);
  void create_index(const std::string& sql);
  void commit();

 private:
  sqlite3* db_;
  bool is_nested_;
  bool is_committed_ = false;
  sqlite3_int64 last_insert_rowid_;
  // After an interrupt or a failed allocation SQLite runs no ROLLBACK until the calling statement has ended.
  // It rolls back by itself when a write is interrupted or a read runs out of memory, so we hold one of each.
  Statement any_write_;
  Statement open_read_;
};

using CallArguments = std::span<sqlite3_value* const>;

// As guarded(), and also gives the caller the result code of a nested statement that failed.
template <class Body>
void guarded_with_sql(sqlite3_context* context, std::string_view function, Body body) noexcept {
  guarded(context, function, [&](Host& host) {
    try {
      body(host);
    } catch (const SqlFailure& failure) {
      sqlite3_result_error(context, std::string(function).append(": ").append(failure.message).c_str(), -1);
      sqlite3_result_error_code(context, failure.code);
    }
  });
}

inline void set_text_result(sqlite3_context* context, std::string_view text) {
  sqlite3_result_text64(context, text.data(), text.size(), SQLITE_TRANSIENT, SQLITE_UTF8);
}

}  // namespace ballpark::sqlite

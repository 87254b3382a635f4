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

// Keeps SQLite's code, so that a caller can tell a busy database from a mistake.
struct SqlFailure {
  int code;
  std::string message;

  // The statement or a row is at fault, and not the disk, the memory, a lock or an interrupt.
  bool is_mistake() const { return code == SQLITE_ERROR; }
};

// Runs `work`, and returns the message of the mistake that ended it, if one did.
template <class Work>
std::optional<std::string> mistake_of(Work work) {
  try {
    work();
    return {};
  } catch (const SqlFailure& failure) {
    if (!failure.is_mistake()) throw;
    return failure.message;
  }
}

// The same, with our own refusals too.
template <class Work>
std::optional<std::string> mistake_or_refusal_of(Work work) {
  try {
    return mistake_of(work);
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
// Why SQLite refuses the statement, or nothing if it does not.
std::optional<std::string> mistake_in(sqlite3* db, const std::string& sql);
std::vector<Row> run(sqlite3* db, const std::string& sql,
                     std::initializer_list<std::string_view> values = {});
bool has_rows(sqlite3* db, const std::string& select);
int64_t select_integer(sqlite3* db, const std::string& select);
// As a statement: a file can have a table that takes the place of the function pragma_table_info().
std::vector<Row> run_pragma(sqlite3* db, std::string_view schema, std::string_view pragma,
                            std::string_view argument);

bool trusts_schema(sqlite3* db);
bool is_read_only(sqlite3* db, const std::string& schema);

std::string quoted_text(std::string_view text);

// A statement that is run many times, with values of any type.
class PreparedQuery {
 public:
  PreparedQuery(sqlite3* db, const std::string& sql) : statement_(prepare(db, sql)) {}

  // Places count from 1. The first of these after a run rewinds the statement.
  void bind(size_t place, int64_t value);
  void bind(size_t place, const sqlite3_value* value);
  // Empty after the last row.
  OwnedValues next_row();
  // For a statement that gives at most one row.
  OwnedValues only_row();
  // The steps of SQLite's virtual machine since this was last asked.
  int take_steps() { return sqlite3_stmt_status(statement_.get(), SQLITE_STMTSTATUS_VM_STEP, 1); }

 private:
  Statement statement_;
};

// All or nothing, inside the caller's transaction or as one of its own.
class Transaction {
 public:
  explicit Transaction(sqlite3* db);
  Transaction(const Transaction&) = delete;
  Transaction& operator=(const Transaction&) = delete;
  ~Transaction();

  // These two statements would each disarm one of the guards below.
  void drop_table(const std::string& quoted_name);
  void create_index(const std::string& sql);
  void commit();

 private:
  sqlite3* db_;
  bool is_nested_;
  bool is_committed_ = false;
  sqlite3_int64 last_insert_rowid_;
  // After an interrupt or a failed allocation SQLite runs no ROLLBACK until the calling statement has ended.
  // It does roll back when it interrupts a write, and when a read ends for want of memory.
  Statement any_write_;
  Statement open_read_;
};

using CallArguments = std::span<sqlite3_value* const>;

// As guarded(), and passes on the code of a statement that failed.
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

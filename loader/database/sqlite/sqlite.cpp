#include <fmt/core.h>
#include <sqlite3.h>

#include <cstring>
#include <filesystem>
#include <unordered_map>

#include "ballpark_sqlite.h"
#include "database/engines.hpp"
#include "database/sqlite/batch_table.hpp"
#include "database/sqlite/unique_constraint.hpp"
#include "output/joined.hpp"

namespace ballpark {
namespace {

using Connection = std::unique_ptr<sqlite3, decltype(&sqlite3_close)>;
using Statement = std::unique_ptr<sqlite3_stmt, decltype(&sqlite3_finalize)>;

// Waits without limit, as PostgreSQL does: another loader holds its lock for as long as its book takes.
int wait_for_lock(void* /*unused*/, int attempts) {
  constexpr int pause_milliseconds = 20;
  if (attempts == 1000 / pause_milliseconds) report_waiting();
  sqlite3_sleep(pause_milliseconds);
  return 1;
}

// The value must outlive the statement's run.
int bind(sqlite3_stmt* statement, int index, const Value& value) {
  if (const auto* const number = std::get_if<int64_t>(&value.content())) {
    return sqlite3_bind_int64(statement, index, *number);
  }
  if (const auto* const number = std::get_if<double>(&value.content())) {
    return sqlite3_bind_double(statement, index, *number);
  }
  if (const auto* const text = std::get_if<std::string>(&value.content())) {
    return sqlite3_bind_text64(statement, index, text->data(), text->size(), SQLITE_STATIC, SQLITE_UTF8);
  }
  if (value.is_null()) return sqlite3_bind_null(statement, index);
  return sqlite3_bind_blob64(statement, index, value.blob().data(), value.blob().size(), SQLITE_STATIC);
}

Value column_value(sqlite3_stmt* statement, int index) {
  const auto copy = [&](const void* bytes) {
    const auto size = static_cast<size_t>(sqlite3_column_bytes(statement, index));
    return size == 0 ? std::string() : std::string(static_cast<const char*>(bytes), size);
  };
  switch (sqlite3_column_type(statement, index)) {
    case SQLITE_INTEGER:
      return static_cast<int64_t>(sqlite3_column_int64(statement, index));
    case SQLITE_FLOAT:
      return sqlite3_column_double(statement, index);
    case SQLITE_TEXT:
      return copy(sqlite3_column_text(statement, index));
    case SQLITE_BLOB:
      return Blob{copy(sqlite3_column_blob(statement, index))};
    default:
      return {};
  }
}

class SqliteDatabase final : public Database {
 public:
  SqliteDatabase(std::string path, Access access) : path_(std::move(path)) {
    // Even a reader opens to write, so that it can roll back what a killed loader left.
    const int flags =
        SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX | (access == Access::write ? SQLITE_OPEN_CREATE : 0);
    // A leading ./ keeps file: from having its special meaning.
    const std::filesystem::path file = std::filesystem::path(path_ == in_memory ? "" : ".") / path_;
    // Counting its memory takes a lock for each allocation. This does nothing once SQLite is in use.
    static const int configured [[maybe_unused]] = sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);
    // From here on every connection has our functions. A second call does nothing.
    if (sqlite3_auto_extension(reinterpret_cast<void (*)()>(sqlite3_ballpark_init)) != SQLITE_OK) {
      throw std::bad_alloc();
    }
    sqlite3* opened = nullptr;
    const int status = sqlite3_open_v2(file.c_str(), &opened, flags, nullptr);
    connection_.reset(opened);
    check(status);
    check(sqlite3_busy_handler(opened, wait_for_lock, nullptr));
    check(register_batch_tables(opened, shown_));
  }

  Engine engine() const override { return Engine::sqlite; }

  std::vector<Row> query(const std::string& sql, const Row& parameters) override {
    std::vector<Row> rows;
    for_each_row(sql, parameters, [&](const Row& row) { rows.push_back(row); });
    return rows;
  }

  void for_each_row(const std::string& sql, const Row& parameters, const RowVisitor& visit) override {
    visit_rows(prepare(sql, parameters), visit);
  }

  void for_each_match(const std::string& select, const std::string& column, const Row& keys,
                      const RowVisitor& visit) override {
    if (keys.empty()) return;
    // CROSS keeps the keys in the outer loop.
    over_rows(fmt::format("SELECT found.* FROM ballpark_rows CROSS JOIN ({}) AS found WHERE found.{} = c0",
                          select, column),
              column_of(keys), visit);
  }

  std::vector<std::string> columns_of(const std::string& table) override {
    return first_column_texts(query("SELECT name FROM pragma_table_info($1) ORDER BY cid", {table}));
  }

  // Unlike table_info, table_xinfo lists generated columns.
  Relation find_relation(const std::string& name) override {
    return {quoted_identifier(name),
            first_column_texts(query("SELECT name FROM pragma_table_xinfo($1) ORDER BY cid", {name}))};
  }

  void insert(const std::string& table, const Columns& columns, std::span<const RowView> rows,
              const std::string& ending) override {
    if (rows.empty()) return;
    // Without a WHERE, an ON CONFLICT would be read as part of a join.
    over_rows(fmt::format("{} ({}) SELECT {} FROM ballpark_rows WHERE true {}", insert_into(table),
                          joined(columns), shown_columns(columns.size()), ending),
              rows, {});
  }

  void update(const std::string& table, const Columns& columns, std::span<const RowView> rows) override {
    if (rows.empty()) return;
    std::vector<std::string> settings;
    for (size_t at = 1; at < columns.size(); ++at)
      settings.push_back(fmt::format("{} = ?{}", columns[at], at + 1));
    const Statement statement = kept_statement(
        fmt::format("UPDATE {} SET {} WHERE {} = ?1", table, joined(settings), columns.front()));
    for (const RowView row : rows) run_again(statement, row);
  }

  void drop_unique(const std::string& table, const std::string& column, const std::string& index) override {
    drop_sqlite_unique(*this, table, column, index);
  }

  // In the default 2 MB, nearly every new hash would read one page of its index and write another.
  void prepare_for_many_books() override {
    query("PRAGMA cache_size = -32768", {});
    query("PRAGMA temp.cache_size = -16384", {});
    // Debian's SQLite would write zeros over each temporary table that is dropped.
    query("PRAGMA temp.secure_delete = off", {});
  }

  std::unique_ptr<TokenWriter> token_writer(const UnitTable& table) override {
    const std::string sql =
        fmt::format("{} (book_id, position, {}) SELECT $1, position, token FROM ballpark_batch",
                    insert_into(table.table), table.column);
    return std::make_unique<Writer>(*this, kept_statement(sql));
  }

 private:
  class Writer final : public TokenWriter {
   public:
    Writer(SqliteDatabase& database, Statement insert) : database_(database), insert_(std::move(insert)) {}
    ~Writer() override { database_.shown_.tokens = nullptr; }

    void write(int64_t book_id, const TokenBatch& batch) override {
      database_.shown_.tokens = &batch;
      const Value id = book_id;
      database_.run_again(insert_, {&id, 1});
    }

   private:
    SqliteDatabase& database_;
    Statement insert_;
  };

  void begin(Access access) override { query(access == Access::write ? "BEGIN IMMEDIATE" : "BEGIN", {}); }
  void commit() override { query("COMMIT", {}); }
  void roll_back() override { query("ROLLBACK", {}); }

  void check(int status) const {
    if (status == SQLITE_OK) return;
    std::string message = fmt::format("{}: {}", path_, sqlite3_errmsg(connection_.get()));
    const int cause = sqlite3_system_errno(connection_.get());
    if ((status == SQLITE_IOERR || status == SQLITE_CANTOPEN) && cause != 0) {
      message += fmt::format(" ({})", std::strerror(cause));
    }
    throw DatabaseError(message);
  }

  Statement prepare(const std::string& sql, const Row& parameters) const {
    sqlite3_stmt* prepared = nullptr;
    check(sqlite3_prepare_v2(connection_.get(), sql.c_str(), -1, &prepared, nullptr));
    Statement statement(prepared, sqlite3_finalize);
    bind_all(statement, parameters);
    return statement;
  }

  // For what runs again with every batch. Letting go of it only resets it.
  Statement kept_statement(const std::string& sql) {
    auto kept = kept_statements_.find(sql);
    if (kept == kept_statements_.end()) kept = kept_statements_.emplace(sql, prepare(sql, {})).first;
    return {kept->second.get(), sqlite3_reset};
  }

  void over_rows(const std::string& sql, std::span<const RowView> rows, const RowVisitor& visit) {
    shown_.rows = rows;
    visit_rows(kept_statement(sql), visit);
  }

  // SQLite copies each page that a plain INSERT of several rows changes, to be able to undo that statement
  // alone. OR FAIL spares that, and after an error the caller rolls back anyway. But it would also overrule
  // the OR clauses in a trigger.
  std::string insert_into(const std::string& table) {
    const bool has_trigger = step(kept_statement(
        fmt::format("SELECT 1 FROM sqlite_master WHERE type = 'trigger' AND lower(tbl_name) = '{}'", table)));
    return fmt::format("INSERT {}INTO {}", has_trigger ? "" : "OR FAIL ", table);
  }

  // To SQLite $2 is a name, and its index is the order in which it first appears.
  void bind_all(const Statement& statement, const Row& parameters) const {
    for (size_t number = 1; number <= parameters.size(); ++number) {
      const int index = sqlite3_bind_parameter_index(statement.get(), fmt::format("${}", number).c_str());
      check(bind(statement.get(), index, parameters[number - 1]));
    }
  }

  void visit_rows(const Statement& statement, const RowVisitor& visit) const {
    for (Row row; step(statement);) {
      row.resize(static_cast<size_t>(sqlite3_column_count(statement.get())));
      for (size_t index = 0; index < row.size(); ++index) {
        row[index] = column_value(statement.get(), static_cast<int>(index));
      }
      visit(row);
    }
  }

  // The statement's parameters must be numbered in this order.
  void run_again(const Statement& statement, RowView parameters) const {
    int index = 0;
    for (const Value& parameter : parameters) check(bind(statement.get(), ++index, parameter));
    step(statement);
    sqlite3_reset(statement.get());
  }

  bool step(const Statement& statement) const {
    const int status = sqlite3_step(statement.get());
    if (status != SQLITE_ROW && status != SQLITE_DONE) check(status);
    return status == SQLITE_ROW;
  }

  std::string path_;
  ShownBatch shown_;
  Connection connection_{nullptr, sqlite3_close};
  std::unordered_map<std::string, Statement> kept_statements_;  // by their SQL
};

}  // namespace

std::unique_ptr<Database> open_sqlite(const std::string& path, Access access) {
  if (access == Access::read && path == in_memory) {
    throw DatabaseError("a database in memory starts empty; give --db a file that books were loaded into");
  }
  std::error_code error;
  if (access == Access::read && !std::filesystem::exists(path, error) && !error) {
    throw DatabaseError(
        fmt::format("there is no database {}; make one with 'ballpark load PATH --db {}'", path, path));
  }
  return std::make_unique<SqliteDatabase>(path, access);
}

}  // namespace ballpark

#include <fmt/core.h>
#include <libpq-fe.h>

#include "database/engines.hpp"
#include "database/postgres/session.hpp"
#include "output/joined.hpp"

namespace ballpark {
namespace {

constexpr int64_t loader_lock = 0x62616c6c7061726b;  // "ballpark"
constexpr std::string_view encoding_advice = "write each of @ / ? & = % in a user name or password as %XX";

// True if libpq may have taken part of a password for a host, port or database, which its messages quote.
bool may_be_misread(const std::string& uri) {
  const size_t start = uri.find("://") + 3;
  const size_t last_at_sign = uri.rfind('@');
  return last_at_sign != std::string::npos && uri.find(':', start) < last_at_sign &&
         uri.find_first_of("@/", start) != last_at_sign;
}

PostgresSession connect(const std::string& uri) {
  // libpq's complaint about a malformed URI would quote it.
  PQconninfoOption* const parsed = PQconninfoParse(uri.c_str(), nullptr);
  if (parsed == nullptr) {
    throw DatabaseError(
        fmt::format("--db is not a valid PostgreSQL URI; check its parameters, and {}", encoding_advice));
  }
  PQconninfoFree(parsed);
  try {
    return translating_errors([&] { return PostgresSession(uri); });
  } catch (const DatabaseError&) {
    if (!may_be_misread(uri)) throw;
    throw DatabaseError(
        fmt::format("cannot connect to PostgreSQL, and the URI is ambiguous; {}", encoding_advice));
  }
}

const char* array_type(const Value& element) {
  return std::holds_alternative<int64_t>(element.content()) ? "bigint[]" : "text[]";
}

// "($4, $5, $6)", after three parameters.
std::string parameter_list(size_t count, size_t before) {
  std::string list;
  for (size_t number = 1; number <= count; ++number) {
    list.append(number == 1 ? "($" : ", $").append(std::to_string(before + number));
  }
  return list + ")";
}

class PostgresDatabase final : public Database {
 public:
  PostgresDatabase(const std::string& uri, Access access) : session_(connect(uri)) {
    for (const char* const setting :
         {"client_encoding = 'UTF8'", "client_min_messages = warning", "bytea_output = hex",
          "extra_float_digits = 3", "cursor_tuple_fraction = 1"}) {
      session_.execute(fmt::format("SET {}", setting));
    }
    // With no statistics, a load's statements look costly enough to compile, and are not.
    if (access == Access::write) session_.execute("SET jit = off");
    // Otherwise a mistyped schema would send the tables to the extension's.
    if (value("SELECT current_schema()").is_null()) {
      throw DatabaseError("no schema on the search path exists; create one with CREATE SCHEMA");
    }
    if (access == Access::write && find_extension().empty()) create_extension();
    if (const std::vector<Row> found = find_extension(); !found.empty()) {
      set_search_path(found[0][0].text());
      session_.set_blob_type(found[0][1].integer());
    }
  }

  Engine engine() const override { return Engine::postgres; }

  std::vector<Row> query(const std::string& sql, const Row& parameters) override {
    return session_.execute(sql, parameters);
  }

  void for_each_row(const std::string& sql, const Row& parameters, const RowVisitor& visit) override {
    // A new name each time, as a visitor that throws leaves its cursor open.
    const std::string cursor = fmt::format("ballpark_{}", ++cursors_);
    session_.execute(fmt::format("DECLARE {} NO SCROLL CURSOR WITH HOLD FOR {}", cursor, sql), parameters);
    for (std::vector<Row> rows; !(rows = session_.execute("FETCH 10000 FROM " + cursor)).empty();) {
      for (const Row& row : rows) visit(row);
    }
    session_.execute("CLOSE " + cursor);
  }

  std::vector<std::string> columns_of(const std::string& table) override {
    return first_column_texts(
        session_.execute("SELECT attname FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid"
                         " JOIN pg_namespace ON pg_namespace.oid = relnamespace"
                         " WHERE nspname = current_schema() AND relname = $1"
                         " AND attnum > 0 AND NOT attisdropped ORDER BY attnum",
                         {table}));
  }

  // to_regclass() raises an error for a name that SQL could not parse, so only plain ones reach it unquoted.
  Relation find_relation(const std::string& name) override {
    const Value found = value(
        R"(SELECT coalesce(to_regclass(quote_ident($1)),
                           CASE WHEN $1 ~ '^(\w+|"[^"]+")(\.(\w+|"[^"]+"))?$' THEN to_regclass($1) END)::text)",
        {name});
    if (found.is_null()) return {};
    return {found.text(), first_column_texts(session_.execute(
                              "SELECT attname FROM pg_attribute WHERE attrelid = $1::regclass"
                              " AND attnum > 0 AND NOT attisdropped ORDER BY attnum",
                              {found}))};
  }

  void for_each_match(const std::string& select, const std::string& column, const Row& keys,
                      const RowVisitor& visit) override {
    if (keys.empty()) return;
    // The subquery hides the keys from the planner, which would price each and then read the whole table.
    const std::vector<Row> rows =
        keys.size() == 1 ? session_.execute(fmt::format("{} WHERE {} = $1", select, column), keys)
                         : by_index(fmt::format("{0} WHERE {1} = ANY ((SELECT $1::{2})::{2})", select, column,
                                                array_type(keys.front())),
                                    row_of(array_of(column_of(keys), 0)));
    for (const Row& row : rows) visit(row);
  }

  void update(const std::string& table, const Columns& columns, std::span<const RowView> rows) override {
    if (rows.empty()) return;
    Row arrays;
    std::vector<std::string> casts;
    std::vector<std::string> settings;
    for (size_t at = 0; at < columns.size(); ++at) {
      arrays.emplace_back(array_of(rows, at));
      casts.push_back(fmt::format("${}::{}", at + 1, array_type(rows.front()[at])));
      if (at > 0) settings.push_back(fmt::format("{0} = given.{0}", columns[at]));
    }
    // With `=`, the whole index may be read for each row, if the table was empty when last analysed.
    by_index(fmt::format("UPDATE {0} SET {1} FROM unnest({2}) AS given ({3})"
                         " WHERE {0}.{4} BETWEEN given.{4} AND given.{4}",
                         table, joined(settings), joined(casts), joined(columns), columns.front()),
             arrays);
  }

  void drop_unique(const std::string& table, const std::string& column, const std::string& index) override {
    const Value name = value(
        "SELECT conname FROM pg_constraint JOIN pg_attribute ON attrelid = conrelid AND conkey = "
        "ARRAY[attnum]"
        " WHERE conrelid = $1::regclass AND contype = 'u' AND attname = $2",
        {table, column});
    if (name.is_null()) return;
    session_.execute(fmt::format("ALTER TABLE {} DROP CONSTRAINT {}", table, quoted_identifier(name.text())));
    session_.execute(fmt::format("CREATE INDEX {} ON {} ({})", index, table, column));
  }

  void insert(const std::string& table, const Columns& columns, std::span<const RowView> rows,
              const std::string& ending) override {
    // COPY is the quicker for all but a few rows, but cannot write under row security.
    constexpr size_t fewest_copied = 32;
    if (ending.empty() && rows.size() >= fewest_copied &&
        value("SELECT row_security_active($1::text)", {table}).integer() == 0) {
      return session_.copy_into(table, columns, rows);
    }
    constexpr size_t rows_at_once = 500;
    for (size_t first = 0; first < rows.size(); first += rows_at_once) {
      std::string lists;
      Row parameters;
      for (const RowView row : rows.subspan(first, std::min(rows_at_once, rows.size() - first))) {
        lists.append(lists.empty() ? "" : ", ").append(parameter_list(row.size(), parameters.size()));
        parameters.insert(parameters.end(), row.begin(), row.end());
      }
      session_.execute(fmt::format("INSERT INTO {} ({}) VALUES {} {}", table, joined(columns), lists, ending),
                       parameters);
    }
  }

  // In the default 4 MB, a join with a file's records would write both of its sides to disk.
  void prepare_for_many_books() override {
    session_.execute(
        "SELECT set_config('work_mem', '16MB', false)"
        " WHERE pg_size_bytes(current_setting('work_mem')) < pg_size_bytes('16MB')");
  }

  std::unique_ptr<TokenWriter> token_writer(const UnitTable& table) override {
    return session_.copy_into(table);
  }

 private:
  void begin(Access access) override {
    if (access == Access::read) {
      session_.begin("ISOLATION LEVEL REPEATABLE READ READ ONLY");
      return;
    }
    // At a stricter level it would not see what the loader it waited for has written.
    session_.begin("ISOLATION LEVEL READ COMMITTED");
    if (value("SELECT pg_try_advisory_xact_lock($1)", {loader_lock}).integer() == 0) {
      report_waiting();
      session_.execute("SELECT pg_advisory_xact_lock($1)", {loader_lock});
    }
  }

  // A table that a load is filling has no statistics yet, and the planner would scan it for each batch.
  std::vector<Row> by_index(const std::string& sql, const Row& parameters) {
    const std::string set_all =
        "SELECT set_config(name, $1, true) FROM unnest("
        "'{enable_seqscan, enable_bitmapscan, enable_hashjoin, enable_mergejoin}'::text[]) AS name";
    session_.execute(set_all, {"off"});
    std::vector<Row> rows = session_.execute(sql, parameters);
    session_.execute(set_all, {Value()});
    return rows;
  }

  void commit() override { session_.commit(); }
  void roll_back() override { session_.roll_back(); }

  // Its schema and the OID of its type, or no row.
  std::vector<Row> find_extension() {
    return session_.execute(
        "SELECT extnamespace::regnamespace, pg_type.oid FROM pg_extension"
        " JOIN pg_type ON typnamespace = extnamespace WHERE extname = 'ballpark' AND typname = 'sketch'");
  }

  void create_extension() {
    Transaction transaction(*this, Access::write);
    try {
      session_.execute("CREATE EXTENSION IF NOT EXISTS ballpark");
    } catch (const DatabaseError& error) {
      throw DatabaseError(
          fmt::format("cannot create the ballpark extension. If the server lacks it, install its package "
                      "there, or run 'sudo cmake --install build --component postgres'. Then have the "
                      "database's owner run 'CREATE EXTENSION ballpark'.\n{}",
                      error.what()));
    }
    transaction.commit();
  }

  // First comes the schema that holds our tables, or that new tables go to; last the extension's.
  void set_search_path(const std::string& extension_schema) {
    session_.execute(
        "SELECT set_config('search_path', concat_ws(', ',"
        " (SELECT relnamespace::regnamespace FROM pg_class WHERE oid = to_regclass('ballpark_settings')),"
        " nullif(current_setting('search_path'), ''), $1::text), false)",
        {extension_schema});
  }

  PostgresSession session_;
  int64_t cursors_ = 0;
};

}  // namespace

std::unique_ptr<Database> open_postgres(const std::string& uri, Access access) {
  return std::make_unique<PostgresDatabase>(uri, access);
}

}  // namespace ballpark

#include "database/database.hpp"

#include <mutex>

#include "database/engines.hpp"
#include "output/console.hpp"

namespace ballpark {

Value Database::value(const std::string& sql, const Row& parameters) {
  const std::vector<Row> rows = query(sql, parameters);
  return rows.empty() ? Value() : rows.front().at(0);
}

Transaction::Transaction(Database& database, Access access) : database_(database) { database.begin(access); }

Transaction::~Transaction() {
  if (committed_) return;
  try {
    database_.roll_back();
  } catch (const std::exception&) {
    // The error that brought us here has ended the transaction already, or the connection.
  }
}

void Transaction::commit() {
  database_.commit();
  committed_ = true;
}

void report_waiting() {
  static std::once_flag once;
  std::call_once(once, [] { write_message("waiting for another program that is using the database"); });
}

std::vector<std::string> first_column_texts(const std::vector<Row>& rows) {
  std::vector<std::string> texts;
  texts.reserve(rows.size());
  for (const Row& row : rows) texts.push_back(row.at(0).text());
  return texts;
}

std::string quoted_identifier(const std::string& name) {
  std::string quoted = "\"";
  for (const char character : name) quoted.append(character == '"' ? 2 : 1, character);
  return quoted + '"';
}

bool looks_like_uri(const std::string& target) {
  const size_t colon = target.find("://");
  return (colon != std::string::npos && target.find('/') > colon) || target.starts_with("postgres:") ||
         target.starts_with("postgresql:");
}

std::unique_ptr<Database> open_database(const std::string& target, Access access) {
  if (target.starts_with("postgresql://") || target.starts_with("postgres://")) {
#ifdef BALLPARK_WITH_POSTGRES
    return open_postgres(target, access);
#else
    throw DatabaseError("this ballpark was built without PostgreSQL; build it with -DBALLPARK_POSTGRES=ON");
#endif
  }
  // Taken for a file, a mistyped URI or a connection string would put its password in a file name.
  const bool is_connection_string = target.starts_with("host=") || target.starts_with("dbname=") ||
                                    target.starts_with("user=") ||
                                    target.find("password=") != std::string::npos;
  if (target.empty() || looks_like_uri(target) || is_connection_string) {
    throw DatabaseError("--db takes the path of a SQLite file, or a URI that starts with postgresql://");
  }
  return open_sqlite(target, access);
}

}  // namespace ballpark

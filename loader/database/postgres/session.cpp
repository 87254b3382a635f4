#include "database/postgres/session.hpp"

#include "database/postgres/libpq.hpp"

namespace ballpark {
namespace {

std::string message_of(std::string message) {
  constexpr std::string_view severity = "ERROR:  ";
  if (message.starts_with(severity)) message.erase(0, severity.size());
  message.erase(message.find_last_not_of('\n') + 1);
  return "PostgreSQL: " + message;
}

}  // namespace

PostgresSession::PostgresSession(const std::string& uri)
    : connection_(LIBPQ(PQconnectdb)(uri.c_str()), LIBPQ(PQfinish)) {
  if (LIBPQ(PQstatus)(connection_.get()) != CONNECTION_OK) check(nullptr);
}

// With no result, the fault is the connection's.
void PostgresSession::check(const PGresult* result) const {
  const ExecStatusType status = LIBPQ(PQresultStatus)(result);
  if (status == PGRES_COMMAND_OK || status == PGRES_TUPLES_OK || status == PGRES_COPY_IN) return;
  const char* const code = LIBPQ(PQresultErrorField)(result, PG_DIAG_SQLSTATE);
  const std::string_view sqlstate = code != nullptr ? code : "";
  const std::string message = message_of(LIBPQ(PQerrorMessage)(connection_.get()));
  const bool bad_data_or_too_large = sqlstate.starts_with("22") || sqlstate.starts_with("54");
  if (bad_data_or_too_large) throw UnstorableValue(message);
  throw DatabaseError(message);
}

std::vector<Row> PostgresSession::execute(const std::string& sql, const Row& parameters) {
  std::vector<std::string> texts(parameters.size());
  std::vector<const char*> pointers(parameters.size());
  for (size_t index = 0; index < parameters.size(); ++index) {
    if (parameters[index].is_null()) continue;
    texts[index] = parameters[index].spelling();
    pointers[index] = texts[index].c_str();
  }
  const Result result(LIBPQ(PQexecParams)(connection_.get(), sql.c_str(), static_cast<int>(pointers.size()),
                                          nullptr, pointers.data(), nullptr, nullptr, 0),
                      LIBPQ(PQclear));
  check(result.get());

  std::vector<Row> rows(static_cast<size_t>(LIBPQ(PQntuples)(result.get())));
  int number = 0;
  for (Row& row : rows) {
    for (int column = 0; column < LIBPQ(PQnfields)(result.get()); ++column) {
      const int64_t type = LIBPQ(PQftype)(result.get(), column);
      row.push_back(LIBPQ(PQgetisnull)(result.get(), number, column) != 0
                        ? Value()
                        : from_postgres_text(LIBPQ(PQgetvalue)(result.get(), number, column),
                                             type == blob_type_ ? bytea_oid : type));
    }
    ++number;
  }
  return rows;
}

void PostgresSession::send_copy_data(std::string_view bytes) {
  if (LIBPQ(PQputCopyData)(connection_.get(), bytes.data(), static_cast<int>(bytes.size())) != 1) {
    check(nullptr);
  }
}

void PostgresSession::end_copy() {
  if (LIBPQ(PQputCopyEnd)(connection_.get(), nullptr) != 1) check(nullptr);
  check(last_result().get());
}

void PostgresSession::abandon_copy() noexcept {
  if (LIBPQ(PQputCopyEnd)(connection_.get(), "the loader gave up this book") == 1) last_result();
}

PostgresSession::Result PostgresSession::last_result() {
  Result last(nullptr, LIBPQ(PQclear));
  while (PGresult* const next = LIBPQ(PQgetResult)(connection_.get())) last.reset(next);
  return last;
}

}  // namespace ballpark

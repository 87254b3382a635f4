#include "database/postgres/session.hpp"

#include "database/postgres/copy.hpp"

namespace ballpark {
namespace {

pqxx::result run_statement(pqxx::transaction_base& transaction, const std::string& sql,
                           const Row& parameters) {
  std::vector<std::string> texts(parameters.size());
  std::vector<const char*> pointers(parameters.size());
  for (size_t index = 0; index < parameters.size(); ++index) {
    if (parameters[index].is_null()) continue;
    texts[index] = parameters[index].spelling();
    pointers[index] = texts[index].c_str();
  }
#if BALLPARK_PQXX_AT_LEAST(7, 5)
  pqxx::params values;
  for (const char* const text : pointers) {
    text == nullptr ? values.append() : values.append(pqxx::zview(text));
  }
#else
  const auto values = pqxx::prepare::make_dynamic_params(pointers);
#endif
#if BALLPARK_PQXX_AT_LEAST(7, 10)
  return transaction.exec(sql, values);
#else
  // Also for no parameters: after an error, version 6's exec() ends the transaction, savepoints and all.
  return transaction.exec_params(sql, values);
#endif
}

}  // namespace

PostgresSession::PostgresSession(const std::string& uri) : connection_(uri) {
#if !BALLPARK_PQXX_AT_LEAST(7, 0)
  // A silent reconnection would lose the settings and the lock. The only way to stop it is deprecated.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
  connection_.inhibit_reactivation(true);
#pragma GCC diagnostic pop
#endif
}

std::vector<Row> PostgresSession::execute(const std::string& sql, const Row& parameters) {
  const pqxx::result result = translating_errors([&] {
    if (transaction_) return run_statement(*transaction_, sql, parameters);
    pqxx::nontransaction alone(connection_);
    return run_statement(alone, sql, parameters);
  });
  std::vector<Row> rows;
  rows.reserve(static_cast<size_t>(result.size()));
  for (const auto& fields : result) {
    Row& row = rows.emplace_back();
    row.reserve(static_cast<size_t>(fields.size()));
    for (const auto& field : fields) {
      const int64_t type = field.type() == blob_type_ ? bytea_oid : field.type();
      row.push_back(field.is_null() ? Value() : from_postgres_text({field.c_str(), field.size()}, type));
    }
  }
  return rows;
}

void PostgresSession::begin(const std::string& modes) {
  translating_errors([&] { transaction_.emplace(connection_); });
  // libpqxx takes READ COMMITTED for granted, but the database may have another default.
  execute("SET TRANSACTION " + modes);
}

void PostgresSession::commit() {
  translating_errors([&] { transaction_.value().commit(); });
  transaction_.reset();
}

// libpqxx rolls back a transaction that is destroyed while open.
void PostgresSession::roll_back() { transaction_.reset(); }

std::unique_ptr<TokenWriter> PostgresSession::copy_into(const UnitTable& table) {
  return start_copy(transaction_.value(), table);
}

void PostgresSession::copy_into(const std::string& table, const Columns& columns,
                                std::span<const RowView> rows) {
  copy_rows(transaction_.value(), table, columns, rows);
}

}  // namespace ballpark

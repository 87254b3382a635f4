#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "database/database.hpp"
#include "database/postgres/libpqxx.hpp"
#include "database/postgres/values.hpp"

namespace ballpark {

// A libpqxx connection, and its transaction if one is open. It never reconnects.
class PostgresSession {
 public:
  explicit PostgresSession(const std::string& uri);

  // Outside a transaction, the statement commits by itself.
  std::vector<Row> execute(const std::string& sql, const Row& parameters = {});

  // `modes` are those of SET TRANSACTION.
  void begin(const std::string& modes);
  void commit();
  void roll_back();

  // Starts a COPY into the table, in the open transaction.
  std::unique_ptr<TokenWriter> copy_into(const UnitTable& table);
  void copy_into(const std::string& table, const Columns& columns, std::span<const RowView> rows);

  // Values of this type arrive as blobs, like bytea's.
  void set_blob_type(int64_t oid) { blob_type_ = oid; }

 private:
  pqxx::connection connection_;
  std::optional<pqxx::work> transaction_;
  int64_t blob_type_ = bytea_oid;
};

}  // namespace ballpark

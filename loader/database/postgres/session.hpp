#pragma once

#include <libpq-fe.h>

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "database/database.hpp"
#include "database/postgres/values.hpp"

namespace ballpark {

// A connection through libpq. It starts no transaction of its own, and never reconnects.
class PostgresSession {
 public:
  explicit PostgresSession(const std::string& uri);

  std::vector<Row> execute(const std::string& sql, const Row& parameters = {});

  // Values of this type arrive as blobs, like bytea's.
  void set_blob_type(int64_t oid) { blob_type_ = oid; }

  // For after a COPY ... FROM STDIN has been executed. An error in any row may surface only at the end.
  void send_copy_data(std::string_view bytes);
  void end_copy();
  void abandon_copy() noexcept;

 private:
  using Result = std::unique_ptr<PGresult, decltype(&PQclear)>;

  void check(const PGresult* result) const;
  Result last_result();

  std::unique_ptr<PGconn, decltype(&PQfinish)> connection_;
  int64_t blob_type_ = bytea_oid;
};

}  // namespace ballpark

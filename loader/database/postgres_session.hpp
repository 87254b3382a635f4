#pragma once

#include <memory>
#include <string>
#include <vector>

#include "database/database.hpp"

namespace ballpark {

// All that touches libpqxx, versions 6 to 8. It starts no transaction of its own, and never reconnects.
class PostgresSession {
 public:
  explicit PostgresSession(const std::string& uri);
  ~PostgresSession();

  std::vector<Row> execute(const std::string& sql, const Row& parameters = {});

  // Values of this type arrive as blobs, like bytea's.
  void set_blob_type(int64_t oid);

  std::unique_ptr<TokenWriter> copy_into(const UnitTable& table, int64_t book_id);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace ballpark

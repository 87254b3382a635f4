#include "database/postgres/libpqxx.hpp"

#include "database/database.hpp"

namespace ballpark {

void throw_database_error(const std::exception& cause, std::string_view sqlstate) {
  constexpr std::string_view severity = "ERROR:  ";
  std::string message = cause.what();
  if (message.starts_with(severity)) message.erase(0, severity.size());
  message.erase(message.find_last_not_of('\n') + 1);
  message.insert(0, "PostgreSQL: ");

  const bool bad_data_or_too_large = sqlstate.starts_with("22") || sqlstate.starts_with("54");
  if (bad_data_or_too_large) throw UnstorableValue(message);
  throw DatabaseError(message);
}

}  // namespace ballpark

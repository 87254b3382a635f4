#pragma once

#include "database/database.hpp"

namespace ballpark {

// Database::drop_unique() for SQLite, which has no statement for it.
void drop_sqlite_unique(Database& database, const std::string& table, const std::string& column,
                        const std::string& index);

}  // namespace ballpark

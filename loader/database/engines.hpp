#pragma once

#include "database/database.hpp"

// What open_database() chooses between, and what the two share.

namespace ballpark {

std::unique_ptr<Database> open_sqlite(const std::string& path, Access access);
std::unique_ptr<Database> open_postgres(const std::string& uri, Access access);

// Explains a pause to the user, the first time only.
void report_waiting();

std::vector<std::string> first_column_texts(const std::vector<Row>& rows);

}  // namespace ballpark

#pragma once

#include <optional>
#include <string>

#include "database/database.hpp"

namespace ballpark {

// False if ballpark has never loaded into this database. Throws if its tables are of another version, or
// damaged.
bool has_schema(Database& database);

// False if the database lacks `book_fields`, or the one that it has is the user's.
bool has_fields(Database& database);

// What a load cannot do without.
struct SchemaNeeds {
  bool fields = false;
  bool duplicates = false;
};

// Creates the tables that are not there, and brings those of an earlier release up to date, in one
// transaction. Throws, having changed nothing, if one of their names is taken.
void ensure_schema(Database& database, SchemaNeeds needs);

// The names of the columns that ballpark gives `books`.
// The path comes last, so that an update can leave it out.
const Columns& book_columns();

// The TokenOptions::description() of the unit's rows; none while it has no book.
std::optional<std::string> recorded_token_options(Database& database, Unit unit);

// A row of ballpark_settings; NULL when there is none.
Value read_setting(Database& database, const std::string& name);
void write_setting(Database& database, const std::string& name, const std::string& value);

}  // namespace ballpark

#pragma once

#include "database/database.hpp"

namespace ballpark {

// Refreshes the user's roll-ups of the books' tables, after the changes to those have committed. Their reads
// are right either way, so a refresh that fails is only a warning.
void refresh_rollups(Database& database);

}  // namespace ballpark

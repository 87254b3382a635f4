#pragma once

#include "database/database.hpp"
#include "lab/measures.hpp"
#include "report/html.hpp"

namespace ballpark {

// Chooses what the report shows of a database, and measures it.
Page report_contents(Database& database, const Trials& trials);

}  // namespace ballpark
